// The packed tier: a row for each page, and one for each repository that uses a pack.
#include <libdeflate.h>

#include "base/error.hpp"
#include "pg/observe/operation.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/storage/usage.hpp"

namespace branchly::pg {
namespace {

enum PackColumn : uint8_t { kPackId = 1, kPackStoredAt, kPartSizes, kPackObjects = kPartSizes + kPackParts };
enum PageColumn : uint8_t { kPageNumber = 1, kChecksum, kPageData = 4 };

constexpr int kPacksByPack[] = {kPackId};

uint32_t checksum(Bytes page) { return libdeflate_crc32(0, page.data(), page.size()); }

// The first page is the pack's lock: whoever adds or removes a user of the pack holds it.
bool lock_pack(View& view, const StorageKey& pack, RowLock mode) {
  Table pages("pages", Table::Use::write);
  Scan first(pages, view.snapshot(), {Cell::key(pack)}, {.untracked = true});
  return !first.next() || first.lock(mode, view) != Locked::no;
}

// Runs `work`, and keeps the row locks that it took only if it returns true.
bool keep_locks_if(FunctionRef<bool()> work) {
  struct Declined {};
  try {
    with_savepoint([&] {
      if (!work()) throw Declined();
    });
    return true;
  } catch (const Declined&) {
    return false;
  }
}

// Locks all of the packs for sharing, or none, and then names one that is being removed or is gone.
std::optional<StorageKey> try_lock_packs(View& view, std::span<const PackInfo> packs) {
  std::optional<StorageKey> busy;
  keep_locks_if([&] {
    Table pages("pages", Table::Use::write);
    for (const PackInfo& pack : packs) {
      Scan first(pages, view.snapshot(), {Cell::key(pack.key)}, {.untracked = true});
      if (first.next() && !first.try_lock(RowLock::key_share)) busy = pack.key;
    }
    return !busy;
  });
  return busy;
}

void insert_page(Table& pages, const StorageKey& pack, PackPart part, uint32_t number, Bytes page) {
  pages.insert({Cell::key(pack), Cell::number(number), Cell::number(static_cast<int32_t>(checksum(page))),
                Cell::number(part), Cell::raw(page)});
  observe::count(observe::kBytesWritten, page.size());
}

[[noreturn]] void fail_page(const StorageKey& pack, PackPart part, uint32_t number, Bytes problem) {
  observe::count(observe::Fault::damaged);
  fail_damaged(concat("page ", std::to_string(number), " of part ", std::to_string(static_cast<int>(part)),
                      " of pack ", to_hex({pack.data(), pack.size()}), " ", problem));
}

}  // namespace

std::vector<PackInfo> PgAdapter::list_packs() {
  const observe::Step step(observe::Storage::list_packs);
  std::vector<PackInfo> packs;
  Table table("packs", Table::Use::read);
  for (Scan row(table, content().snapshot(), {Cell::key(repo_)}, {.untracked = true}); row.next();) {
    PackInfo& pack = packs.emplace_back();
    pack.key = row.key(kPackId);
    pack.stored_at = row.time(kPackStoredAt);
    pack.objects = static_cast<uint32_t>(row.int8(kPackObjects));
    for (size_t part = 0; part < kPackParts; ++part)
      pack.part_sizes[part] = row.int8(kPartSizes + static_cast<int>(part));
  }
  return packs;
}

void PgAdapter::write_page(const StorageKey& pack, PackPart part, uint32_t number, Bytes page) {
  const observe::Step step(observe::Storage::write_page);
  Table pages("pages", Table::Use::write);
  insert_page(pages, pack, part, number, page);
}

void PgAdapter::write_pages(const StorageKey& key, ByteSource& content) {
  const observe::Step step(observe::Storage::write_page);
  Table pages("pages", Table::Use::write);
  for (uint64_t offset = 0; offset == 0 || offset < content.size(); offset += kPageSize) {
    check_interrupts();
    const Bytes page =
        offset < content.size() ? content.window(offset, kPageSize).substr(0, kPageSize) : Bytes("");
    insert_page(pages, key, PackPart::entries, static_cast<uint32_t>(offset / kPageSize), page);
  }
}

void PgAdapter::lock_pages(const StorageKey& key) { lock_pack(view_, key, RowLock::exclusive); }

void PgAdapter::add_pack(const PackInfo& pack) {
  const observe::Step step(observe::Storage::add_pack);
  Table("packs", Table::Use::write)
      .insert({Cell::key(repo_), Cell::key(pack.key), Cell::time(pack.stored_at),
               Cell::number(pack.part_sizes[0]), Cell::number(pack.part_sizes[1]),
               Cell::number(pack.part_sizes[2]), Cell::number(pack.objects)});
  note_write(repo_);
}

void PgAdapter::read_pages(const StorageKey& pack, PackPart part, uint32_t first, uint32_t count,
                           FunctionRef<void(Bytes)> visit) {
  const observe::Step step(observe::Storage::read_pages);
  const uint32_t end = first + count;
  Table table("pages", Table::Use::read);
  const auto read_under = [&](SnapshotData* snapshot) {
    Scan row(table, snapshot, {Cell::key(pack), Cell::number(part)},
             {.from = Cell::number(first), .to = Cell::number(end - 1), .untracked = true});
    for (; first < end && row.next() && static_cast<uint32_t>(row.int4(kPageNumber)) == first; ++first) {
      const Bytes page = row.bytes(kPageData);
      if (checksum(page) != static_cast<uint32_t>(row.int4(kChecksum)))
        fail_page(pack, part, first, "fails its checksum");
      observe::count(observe::kCacheMisses);
      visit(page);
    }
  };
  read_under(content().snapshot());
  // A pack that was opened before the view moved on may have been merged away since.
  for (size_t i = 0; first < end && i < view_.earlier().size(); ++i) read_under(view_.earlier()[i]);
  if (first < end) fail_page(pack, part, first, "is missing");
}

bool PgAdapter::share_packs(PgAdapter& parent) {
  const std::vector<PackInfo> packs = parent.list_packs();
  // Maintenance locks packs in its own order, so to wait for one while holding another could deadlock.
  if (const auto busy = packs.empty() ? std::nullopt : try_lock_packs(parent.content(), packs)) {
    return keep_locks_if([&] {
      lock_pack(parent.content(), *busy, RowLock::key_share);
      return false;
    });
  }
  for (const PackInfo& pack : packs) add_pack(pack);
  return true;
}

void PgAdapter::lock_packs() {
  if (std::exchange(has_locked_packs_, true)) return;
  for (const PackInfo& pack : list_packs()) lock_pages(pack.key);
}

bool PgAdapter::is_pack_shared(const StorageKey& pack) {
  View latest(View::Kind::latest);
  Table packs("packs", Table::Use::read);
  Scan users(packs, latest.snapshot(), {Cell::key(pack)}, {.index = kPacksByPack, .untracked = true});
  return users.next() && users.next();
}

void PgAdapter::remove_pack(const StorageKey& pack) {
  const observe::Step step(observe::Storage::remove_pack);
  lock_packs();
  lock_pages(pack);
  delete_rows("packs", view_, {Cell::key(repo_), Cell::key(pack)});
  note_write(repo_);

  View latest(View::Kind::latest);
  Table packs("packs", Table::Use::read);
  if (Scan(packs, latest.snapshot(), {Cell::key(pack)}, {.index = kPacksByPack, .untracked = true}).next())
    return;
  delete_rows("pages", latest, {Cell::key(pack)}, {.untracked = true});
}

}  // namespace branchly::pg
