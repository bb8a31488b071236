// The loose tier: a row for each object.
#include "base/error.hpp"
#include "pg/observe/operation.hpp"
#include "pg/storage/adapter.hpp"
#include "pg/storage/usage.hpp"

extern "C" {
#include <common/pg_prng.h>
}

namespace branchly::pg {
namespace {

enum ObjectColumn : uint8_t {
  kStoredAt = 2,
  kSize,
  kGeneration,
  kVersion,
  kPaths,
  kType,
  kOid,
  kTagAnchor,
  kContent
};

bool has_valid_type(Scan& row) { return row.int2(kType) >= 1 && row.int2(kType) <= 4; }

// A row of no valid type is listed as a blob, so that the list goes on. Looking it up reports the damage.
LooseInfo listed_info(Scan& row) {
  return {row.id(kOid),
          has_valid_type(row) ? static_cast<ObjectType>(row.int2(kType)) : ObjectType::blob,
          static_cast<uint64_t>(row.int8(kSize)),
          {static_cast<uint64_t>(row.int8(kGeneration)), static_cast<uint32_t>(row.int4(kVersion)),
           static_cast<uint32_t>(row.int4(kPaths))},
          row.time(kStoredAt),
          row.id(kTagAnchor)};
}

LooseInfo loose_info(Scan& row) {
  if (has_valid_type(row)) return listed_info(row);
  observe::count(observe::Fault::damaged);
  fail_damaged("object " + row.id(kOid).hex() + " has no valid type");
}

}  // namespace

std::optional<LooseInfo> PgAdapter::find_loose(const ObjectId& id) {
  const observe::Step step(observe::Storage::find_loose);
  Table table("objects", Table::Use::read);
  Scan row(table, content().snapshot(), {Cell::key(repo_), Cell::raw(id.raw())}, {.untracked = true});
  return row.next() ? std::optional(loose_info(row)) : std::nullopt;
}

std::optional<LooseObject> PgAdapter::read_loose(const ObjectId& id) {
  const observe::Step step(observe::Storage::read_loose);
  Table table("objects", Table::Use::read);
  Scan row(table, content().snapshot(), {Cell::key(repo_), Cell::raw(id.raw())}, {.untracked = true});
  if (!row.next()) return std::nullopt;
  observe::count(observe::kCacheMisses);
  return LooseObject{loose_info(row), SharedBytes(row.bytes(kContent))};
}

void PgAdapter::write_loose(std::span<const LooseObject> objects) {
  const observe::Step step(observe::Storage::write_loose);
  Table table("objects", Table::Use::write);
  // Part of the key, so that two writers of one object never meet in the index.
  const int64_t writer = pg_prng_int64(&pg_global_prng_state);
  for (const auto& [info, content] : objects) {
    const auto measure = [type = info.type](uint64_t value) {
      return type == ObjectType::commit ? Cell::number(value) : Cell();
    };
    table.insert({Cell::key(repo_), Cell::number(writer), Cell::time(info.stored_at), Cell::number(info.size),
                  measure(info.measures.generation), measure(info.measures.version),
                  measure(info.measures.paths), Cell::number(info.type), Cell::raw(info.id.raw()),
                  Cell::raw_or_null(info.tag_anchor.raw()), Cell::raw(content.view())});
    observe::note_stored(info.type, info.size);
    note_write(repo_, 1, static_cast<int64_t>(info.size));
  }
}

void PgAdapter::list_loose(Bytes from, FunctionRef<bool(const LooseInfo&)> visit) {
  const observe::Step step(observe::Storage::list_loose);
  Table table("objects", Table::Use::read);
  Scan row(table, content().snapshot(), {Cell::key(repo_)}, {.from = Cell::raw(from), .untracked = true});
  while (row.next() && visit(listed_info(row))) {
  }
}

void PgAdapter::delete_loose(std::span<const ObjectId> ids) {
  const observe::Step step(observe::Storage::delete_loose);
  for (const ObjectId& id : ids) {
    Table table("objects", Table::Use::write);
    for (Scan row(table, content().snapshot(), {Cell::key(repo_), Cell::raw(id.raw())}, {.untracked = true});
         row.next();) {
      if (row.remove(view_)) note_write(repo_, -1, -row.int8(kSize));
    }
  }
}

}  // namespace branchly::pg
