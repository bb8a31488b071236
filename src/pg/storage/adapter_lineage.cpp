// Where branches and tags came from. The rows are apart from the refs', so that keeping them up to date
// never waits for a branch's writers.
#include "pg/observe/operation.hpp"
#include "pg/storage/adapter.hpp"

namespace branchly::pg {
namespace {

enum LineageColumn : uint8_t { kOriginVersion = 1, kOriginTreeSize, kLineageRef, kOriginBranch };

Lineage lineage_from(Scan& row) {
  return {std::string(row.bytes(kOriginBranch)), static_cast<uint32_t>(row.int4(kOriginVersion)),
          static_cast<uint32_t>(row.int4(kOriginTreeSize))};
}

}  // namespace

void PgAdapter::set_lineage(Bytes ref, const std::optional<Lineage>& lineage) {
  const observe::Step step(observe::Storage::set_lineage);
  View latest(View::Kind::latest);
  delete_rows("lineage", latest, {Cell::key(repo_), Cell::raw(ref)}, {.untracked = true});
  if (!lineage) return;
  Table("lineage", Table::Use::write)
      .insert({Cell::key(repo_), Cell::number(lineage->version), Cell::number(lineage->tree_size),
               Cell::raw(ref), Cell::raw(lineage->branch)});
}

std::optional<Lineage> PgAdapter::find_lineage(Bytes ref) {
  const observe::Step step(observe::Storage::list_lineage);
  Table table("lineage", Table::Use::read);
  Scan row(table, view_.snapshot(), {Cell::key(repo_), Cell::raw(ref)}, {.untracked = true});
  return row.next() ? std::optional(lineage_from(row)) : std::nullopt;
}

void PgAdapter::list_lineage(Bytes prefix, FunctionRef<void(Bytes, const Lineage&)> visit) {
  const observe::Step step(observe::Storage::list_lineage);
  Table table("lineage", Table::Use::read);
  Scan row(table, view_.snapshot(), {Cell::key(repo_)}, {.from = Cell::raw(prefix), .untracked = true});
  while (row.next() && row.bytes(kLineageRef).starts_with(prefix)) {
    visit(row.bytes(kLineageRef), lineage_from(row));
  }
}

}  // namespace branchly::pg
