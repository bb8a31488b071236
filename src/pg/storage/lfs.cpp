#include "pg/storage/lfs.hpp"

#include "base/error.hpp"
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

StorageKey key_of_pages(Bytes tenant, const ObjectId& oid) {
  Hasher hasher(ObjectFormat::sha256);
  hasher.update(concat(tenant, "/", oid.raw()));
  StorageKey key{};
  hasher.finish().raw().copy(key.data(), key.size());
  return key;
}

// The hash by which some repository knows these pages.
std::optional<ObjectId> user_of_pages(const StorageKey& key) {
  View latest(View::Kind::latest);
  Table table(kLfsObjects, Table::Use::read);
  Scan row(table, latest.snapshot(), {Cell::key(key)}, {.index = kLfsByPages, .untracked = true});
  return row.next() ? std::optional(row.id(kLfsOid)) : std::nullopt;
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

bool PgLfs::share_pages(const LfsInfo& object) {
  {
    Table pages("pages", Table::Use::write);
    Scan first(pages, adapter_.view_.snapshot(), {Cell::key(object.key)}, {.untracked = true});
    if (!first.next() || first.lock(RowLock::key_share, adapter_.view_) == Locked::no) return false;
  }
  if (user_of_pages(object.key) != object.oid)
    fail_damaged(concat("the pages for the LFS content ", object.oid.hex(), " belong to something else"));
  return true;
}

// Of two transactions that add the same content, the second waits at its first page, and then shares.
void PgLfs::add(const ObjectId& oid, ByteSource& content) {
  const LfsInfo object{oid, content.size(), current_instant(), key_of_pages(tenant_, oid)};
  const auto attempt = [&] {
    if (renew(oid)) return;
    if (!share_pages(object)) adapter_.write_pages(object.key, content);
    Table(kLfsObjects, Table::Use::write)
        .insert({Cell::key(adapter_.repo_), Cell::key(object.key), Cell::time(object.stored_at),
                 Cell::number(object.size), Cell::raw(oid.raw())});
    note_lfs_write(adapter_.repo_, static_cast<int64_t>(object.size));
  };
  retry_on_clash(attempt,
                 [&] { adapter_.view_.is_fixed() ? fail_serialization() : adapter_.view_.refresh(); });
}

void PgLfs::remove(std::vector<LfsInfo> objects) {
  // In the order in which forks lock them too.
  std::sort(objects.begin(), objects.end(), [](const LfsInfo& a, const LfsInfo& b) { return a.oid < b.oid; });
  for (const LfsInfo& object : objects) {
    adapter_.lock_pages(object.key);
    delete_rows(kLfsObjects, adapter_.view_, {Cell::key(adapter_.repo_), Cell::raw(object.oid.raw())});
    note_lfs_write(adapter_.repo_, -static_cast<int64_t>(object.size));
    if (user_of_pages(object.key)) continue;
    View latest(View::Kind::latest);
    delete_rows("pages", latest, {Cell::key(object.key)}, {.untracked = true});
  }
}

}  // namespace branchly::pg
