#include "pg/storage/lfs.hpp"

#include "base/interrupt.hpp"
#include "git/object/hash.hpp"
#include "pg/storage/usage.hpp"

namespace branchly::pg {
namespace {

constexpr const char* kLfsObjects = "lfs_objects";
enum LfsColumn : uint8_t { kLfsPages = 1, kLfsStoredAt, kLfsSize, kLfsOid };
constexpr int kLfsByPages[] = {kLfsPages};

LfsInfo lfs_info(Scan& row) {
  return {row.id(kLfsOid), static_cast<uint64_t>(row.int8(kLfsSize)), row.time(kLfsStoredAt),
          row.key(kLfsPages)};
}

constexpr const char* kLfsLeftovers = "lfs_leftovers";
constexpr int kLeftoverPages = 2;

// The keys of all of a tenant's copies of one content start with the same bytes. Version 0.2.0 filled the
// rest from the same hash, so its copies are found too.
StorageKey key_of_copy(Bytes tenant, const ObjectId& oid, const StorageKey& ending) {
  constexpr size_t kSharedBytes = 12;
  Hasher hasher(ObjectFormat::sha256);
  hasher.update(concat(tenant, "/", oid.raw()));
  const ObjectId hash = hasher.finish();
  StorageKey key = ending;
  hash.raw().copy(key.data(), kSharedBytes);
  return key;
}

// False if another transaction's lock is in the way, or the pages are gone.
bool try_lock_pages(View& view, const StorageKey& key, RowLock mode) {
  Table pages("pages", Table::Use::write);
  Scan first(pages, view.snapshot(), {Cell::key(key)}, {.untracked = true});
  return first.next() && first.try_lock(mode);
}

bool has_pages(const StorageKey& key) {
  View latest(View::Kind::latest);
  Table pages("pages", Table::Use::read);
  return Scan(pages, latest.snapshot(), {Cell::key(key)}, {.untracked = true}).next();
}

// Deletes the pages unless some repository uses them. Returns false if that cannot be told without waiting
// for a transaction that is adding or removing a user.
bool try_release_pages(const StorageKey& key) {
  View latest(View::Kind::latest);
  if (!try_lock_pages(latest, key, RowLock::exclusive)) return !has_pages(key);
  // A user that committed just before we got the lock must be seen.
  latest.refresh();
  Table users(kLfsObjects, Table::Use::read);
  if (!Scan(users, latest.snapshot(), {Cell::key(key)}, {.index = kLfsByPages, .untracked = true}).next())
    delete_rows("pages", latest, {Cell::key(key)}, {.untracked = true});
  return true;
}

// The same, but pages that turn out to be in use are unlocked again.
bool try_release_leftover(const StorageKey& key) {
  bool is_settled = false;
  with_savepoint_kept_if([&] {
    is_settled = try_release_pages(key);
    return !has_pages(key);
  });
  return is_settled;
}

// nullopt if the repository has been deleted.
std::optional<std::string> tenant_of(View& view, const StorageKey& repo) {
  constexpr int kTenantOfRepo = 1;
  Table repos("repos", Table::Use::read);
  Scan row(repos, view.snapshot(), {Cell::key(repo)}, {.untracked = true});
  return row.next() ? std::optional<std::string>(row.bytes(kTenantOfRepo)) : std::nullopt;
}

}  // namespace

std::optional<LfsInfo> PgLfs::find(const ObjectId& oid) {
  if (!Table::exists(kLfsObjects)) return std::nullopt;
  Table table(kLfsObjects, Table::Use::read);
  Scan row(table, adapter_.content().snapshot(), {Cell::key(adapter_.repo_), Cell::raw(oid.raw())},
           {.untracked = true});
  return row.next() ? std::optional(lfs_info(row)) : std::nullopt;
}

void PgLfs::list(const ObjectId& after, FunctionRef<bool(const LfsInfo&)> visit) {
  if (!Table::exists(kLfsObjects)) return;
  Table table(kLfsObjects, Table::Use::read);
  for (Scan row(table, adapter_.content().snapshot(), {Cell::key(adapter_.repo_)},
                {.from = Cell::raw_or_null(after.raw()), .untracked = true});
       row.next();) {
    if (row.id(kLfsOid) != after && !visit(lfs_info(row))) return;
  }
}

std::vector<LfsInfo> PgLfs::all() {
  std::vector<LfsInfo> objects;
  list({}, [&](const LfsInfo& object) {
    objects.push_back(object);
    return true;
  });
  return objects;
}

bool PgLfs::renew(const ObjectId& oid) {
  Table table(kLfsObjects, Table::Use::write);
  Scan row(table, adapter_.view_.snapshot(), {Cell::key(adapter_.repo_), Cell::raw(oid.raw())},
           {.untracked = true});
  if (!row.next()) return false;
  // Whoever else has it is renewing it too.
  if (row.try_lock(RowLock::update)) row.update({{kLfsStoredAt, Cell::time(current_instant())}});
  return true;
}

std::optional<StorageKey> PgLfs::share_copy(const ObjectId& oid) {
  StorageKey highest;
  highest.fill('\xff');
  const StorageKey first = key_of_copy(tenant_, oid, {});
  const StorageKey last = key_of_copy(tenant_, oid, highest);
  Table table(kLfsObjects, Table::Use::read);
  std::optional<StorageKey> tried;
  for (Scan row(table, adapter_.view_.snapshot(), {},
                {.index = kLfsByPages, .from = Cell::key(first), .to = Cell::key(last), .untracked = true});
       row.next();) {
    const StorageKey key = row.key(kLfsPages);
    if (row.id(kLfsOid) != oid || std::exchange(tried, key) == key) continue;
    if (try_lock_pages(adapter_.view_, key, RowLock::key_share)) return key;
  }
  return std::nullopt;
}

// Only a transaction that adds the same content to the same repository is waited for.
void PgLfs::add(const ObjectId& oid, ByteSource& content) {
  const auto attempt = [&] {
    if (renew(oid)) return;
    const auto shared = share_copy(oid);
    const StorageKey key = shared ? *shared : key_of_copy(tenant_, oid, random_key());
    // The row comes first, so that the loser of a race has written no pages.
    Table(kLfsObjects, Table::Use::write)
        .insert({Cell::key(adapter_.repo_), Cell::key(key), Cell::time(current_instant()),
                 Cell::number(content.size()), Cell::raw(oid.raw())});
    if (!shared) adapter_.write_pages(key, content);
    note_lfs_write(adapter_.repo_, static_cast<int64_t>(content.size()));
  };
  retry_on_clash(attempt,
                 [&] { adapter_.view_.is_fixed() ? fail_serialization() : adapter_.view_.refresh(); });
}

void PgLfs::remove(const std::vector<LfsInfo>& objects) {
  free_leftovers();
  for (const LfsInfo& object : objects) {
    delete_rows(kLfsObjects, adapter_.view_, {Cell::key(adapter_.repo_), Cell::raw(object.oid.raw())});
    note_lfs_write(adapter_.repo_, -static_cast<int64_t>(object.size));
    if (try_release_pages(object.key)) continue;
    if (!Table::exists(kLfsLeftovers)) {
      wait_to_release(object.key);
      continue;
    }
    const StorageKey id = random_key();
    Table(kLfsLeftovers, Table::Use::write)
        .insert({Cell::key(adapter_.repo_), Cell::key(id), Cell::key(object.key)});
  }
}

void PgLfs::wait_to_release(const StorageKey& key) {
  for (; !try_release_pages(key); adapter_.view_.refresh()) {
    check_interrupts();
    adapter_.lock_pages(key);
  }
}

void PgLfs::free_leftovers() {
  if (!Table::exists(kLfsLeftovers)) return;
  View latest(View::Kind::latest);
  Table table(kLfsLeftovers, Table::Use::write);
  for (Scan row(table, latest.snapshot(), {}, {.untracked = true}); row.next();) {
    // Our transaction may stay open, and another tenant's erasure waits for its own leftovers. Those of a
    // deleted repository are left to anyone.
    const auto owner = tenant_of(latest, row.key(0));
    if (owner && owner != tenant_of(latest, adapter_.repo_)) continue;
    if (row.try_lock(RowLock::exclusive) && try_release_leftover(row.key(kLeftoverPages))) row.remove(latest);
  }
}

void PgLfs::wait_for_own_leftovers() {
  if (!Table::exists(kLfsLeftovers)) return;
  View latest(View::Kind::latest);
  Table table(kLfsLeftovers, Table::Use::write);
  for (Scan row(table, latest.snapshot(), {Cell::key(adapter_.repo_)}, {.untracked = true}); row.next();) {
    wait_to_release(row.key(kLeftoverPages));
    row.remove(latest);
  }
}

}  // namespace branchly::pg
