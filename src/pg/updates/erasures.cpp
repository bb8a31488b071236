#include "pg/updates/erasures.hpp"

#include <map>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "pg/server/clock.hpp"

namespace branchly::pg {
namespace {

constexpr const char* kErasedObjects = "erased_objects";
enum ErasureColumn : uint8_t {
  kErasureId = 1,
  kErasedAt,
  kLiftedAt,
  kErasedCommits,
  kErasedBlobs,
  kErasedBy,
  kErasureReason
};
constexpr int kErasedOid = 2;

}  // namespace

std::vector<ErasureRecord> list_erasures(View& view, const StorageKey& repo) {
  std::vector<ErasureRecord> records;
  if (!Table::exists("erasures")) return records;
  Table table("erasures", Table::Use::read);
  for (Scan row(table, view.snapshot(), {Cell::key(repo)}); row.next();) {
    records.push_back(
        {row.key(kErasureId), row.time(kErasedAt), static_cast<uint64_t>(row.int8(kErasedCommits)),
         static_cast<uint64_t>(row.int8(kErasedBlobs)), std::string(row.bytes(kErasedBy)),
         row.is_null(kErasureReason) ? std::nullopt : std::optional<std::string>(row.bytes(kErasureReason)),
         row.is_null(kLiftedAt) ? 0 : row.time(kLiftedAt)});
  }
  std::sort(records.begin(), records.end(),
            [](const ErasureRecord& a, const ErasureRecord& b) { return a.at < b.at; });
  return records;
}

void record_erasure(const StorageKey& repo, const ErasureRecord& record, std::span<const ObjectId> refused) {
  Table("erasures", Table::Use::write)
      .insert({Cell::key(repo), Cell::key(record.id), Cell::time(record.at),
               record.lifted_at != 0 ? Cell::time(record.lifted_at) : Cell(), Cell::number(record.commits),
               Cell::number(record.blobs), Cell::raw(record.actor),
               record.reason ? Cell::raw(*record.reason) : Cell()});
  // None is there yet: it was stored until now, which it could not have been.
  Table table(kErasedObjects, Table::Use::write);
  for (const ObjectId& id : refused) {
    check_interrupts();
    table.insert({Cell::key(repo), Cell::key(record.id), Cell::raw(id.raw())});
  }
}

void lift_erasure(const StorageKey& repo, const StorageKey& id) {
  View latest(View::Kind::latest);
  Table erasures("erasures", Table::Use::write);
  Scan record(erasures, latest.snapshot(), {Cell::key(repo), Cell::key(id)});
  if (!record.next() || record.lock(RowLock::exclusive, latest) == Locked::no)
    throw Error(ErrorCode::not_found, "the erasure does not exist").hint("branchly_erasures lists them.");
  if (!record.is_null(kLiftedAt)) return;
  record.update({{kLiftedAt, Cell::time(current_instant())}});
  Table objects(kErasedObjects, Table::Use::write);
  for (Scan row(objects, latest.snapshot(), {Cell::key(repo)}, {.untracked = true}); row.next();) {
    if (row.key(kErasureId) == id) row.remove(latest);
  }
}

void copy_erasures(View& view, const StorageKey& parent, const StorageKey& fork) {
  const std::vector<ErasureRecord> records = list_erasures(view, parent);
  if (records.empty()) return;
  std::map<StorageKey, std::vector<ObjectId>> refused;
  {
    Table table(kErasedObjects, Table::Use::read);
    for (Scan row(table, view.snapshot(), {Cell::key(parent)}, {.untracked = true}); row.next();)
      refused[row.key(kErasureId)].push_back(row.id(kErasedOid));
  }
  for (const ErasureRecord& record : records) record_erasure(fork, record, refused[record.id]);
}

bool refuses_any_object(View& view, const StorageKey& repo) {
  if (!Table::exists(kErasedObjects)) return false;
  Table table(kErasedObjects, Table::Use::read);
  return Scan(table, view.snapshot(), {Cell::key(repo)}, {.untracked = true}).next();
}

bool is_erased(View& view, const StorageKey& repo, const ObjectId& id) {
  Table table(kErasedObjects, Table::Use::read);
  return Scan(table, view.snapshot(), {Cell::key(repo), Cell::raw(id.raw())}, {.untracked = true}).next();
}

}  // namespace branchly::pg
