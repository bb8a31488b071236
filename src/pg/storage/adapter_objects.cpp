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

// Added to the type of a delta. Such a row has its depth and its base where a commit has its version and
// anchor.
constexpr int16_t kDeltaMark = 16;

bool is_delta(Scan& row) { return row.int2(kType) >= kDeltaMark; }
int type_number(Scan& row) { return row.int2(kType) - (is_delta(row) ? kDeltaMark : 0); }
bool has_valid_type(Scan& row) { return type_number(row) >= 1 && type_number(row) <= 4; }
int64_t stored_size(Scan& row) {
  return is_delta(row) ? static_cast<int64_t>(row.bytes(kContent).size()) : row.int8(kSize);
}

// A row of no valid type is listed as a blob, so that the list goes on. Looking it up reports the damage.
LooseInfo listed_info(Scan& row) {
  LooseInfo info{row.id(kOid),
                 has_valid_type(row) ? static_cast<ObjectType>(type_number(row)) : ObjectType::blob,
                 static_cast<uint64_t>(row.int8(kSize)),
                 {},
                 row.time(kStoredAt)};
  const auto version = static_cast<uint32_t>(row.int4(kVersion));
  if (is_delta(row)) {
    info.base = row.id(kTagAnchor);
    info.depth = version;
  } else {
    info.measures = {static_cast<uint64_t>(row.int8(kGeneration)), version,
                     static_cast<uint32_t>(row.int4(kPaths))};
    info.tag_anchor = row.id(kTagAnchor);
  }
  return info;
}

LooseInfo loose_info(Scan& row) {
  if (has_valid_type(row)) return listed_info(row);
  observe::count(observe::Fault::damaged);
  fail_damaged("object " + row.id(kOid).hex() + " has no valid type");
}

std::optional<LooseObject> shallowest_copy(Scan& row, bool with_content) {
  std::optional<LooseObject> best;
  while ((!best || best->info.depth > 0) && row.next()) {
    const LooseInfo info = loose_info(row);
    if (!best || info.depth < best->info.depth)
      best = {info, with_content ? SharedBytes(row.bytes(kContent)) : SharedBytes()};
  }
  return best;
}

}  // namespace

std::optional<LooseInfo> PgAdapter::find_loose(const ObjectId& id) {
  const observe::Step step(observe::Storage::find_loose);
  Table table("objects", Table::Use::read);
  Scan row(table, content().snapshot(), {Cell::key(repo_), Cell::raw(id.raw())}, {.untracked = true});
  const auto copy = shallowest_copy(row, false);
  return copy ? std::optional(copy->info) : std::nullopt;
}

std::optional<LooseObject> PgAdapter::read_loose(const ObjectId& id) {
  const observe::Step step(observe::Storage::read_loose);
  Table table("objects", Table::Use::read);
  Scan row(table, content().snapshot(), {Cell::key(repo_), Cell::raw(id.raw())}, {.untracked = true});
  auto copy = shallowest_copy(row, true);
  if (copy) observe::count(observe::kCacheMisses);
  return copy;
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
    table.insert(
        {Cell::key(repo_), Cell::number(writer), Cell::time(info.stored_at), Cell::number(info.size),
         measure(info.measures.generation),
         info.base ? Cell::number(info.depth) : measure(info.measures.version), measure(info.measures.paths),
         Cell::number(static_cast<int>(info.type) + (info.base ? kDeltaMark : 0)), Cell::raw(info.id.raw()),
         Cell::raw_or_null((info.base ? info.base : info.tag_anchor).raw()), Cell::raw(content.view())});
    observe::note_stored(info.type, info.size);
    note_write(repo_, 1, static_cast<int64_t>(info.base ? content.size() : info.size));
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
      const int64_t size = stored_size(row);
      if (row.remove(view_)) note_write(repo_, -1, -size);
    }
  }
}

}  // namespace branchly::pg
