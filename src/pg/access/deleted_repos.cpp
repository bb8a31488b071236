#include "pg/access/deleted_repos.hpp"

#include "pg/access/access.hpp"
#include "pg/server/clock.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
}

namespace branchly::pg {
namespace {

enum DeletedColumn : uint8_t { kDeletedRepo, kDeletedAt, kDeletedTenant, kDeletedName, kLastRow };

constexpr int kDeletedByTime[] = {kDeletedAt};

}  // namespace

void remember_deleted_repo(View& view, const RepoRecord& repo) {
  const StorageKey& key = repo.settings.key;
  Table repos("repos", Table::Use::read);
  Scan row(repos, view.snapshot(), {Cell::key(key)});
  if (!row.next()) return;
  const Datum whole = row.whole_row();
  const Bytes json = datum_bytes(guarded([&] { return DirectFunctionCall1(row_to_json, whole); }));
  delete_rows("deleted_repos", view, {Cell::key(key)});
  Table("deleted_repos", Table::Use::write)
      .insert({Cell::key(key), Cell::time(current_instant()), Cell::raw(repo.name.tenant),
               Cell::raw(repo.name.name), Cell::raw(json)});
}

std::optional<RepoName> deleted_repo_name(View& view, const StorageKey& repo) {
  if (!keeps_deleted_repos()) return std::nullopt;
  Table table("deleted_repos", Table::Use::read);
  Scan row(table, view.snapshot(), {Cell::key(repo)}, {.untracked = true});
  if (!row.next() || !caller_could_read(view, row.bytes(kDeletedTenant), row.bytes(kLastRow)))
    return std::nullopt;
  return RepoName{std::string(row.bytes(kDeletedTenant)), std::string(row.bytes(kDeletedName))};
}

void for_each_deleted_repo(View& view, FunctionRef<void(const StorageKey&, const RepoName&, Bytes)> visit) {
  if (!keeps_deleted_repos()) return;
  Table table("deleted_repos", Table::Use::read);
  for (Scan row(table, view.snapshot(), {}, {.untracked = true}); row.next();) {
    const StorageKey repo = row.key(kDeletedRepo);
    if (const auto name = deleted_repo_name(view, repo)) visit(repo, *name, row.bytes(kLastRow));
  }
}

void sweep_deleted_repos(Instant before, FunctionRef<bool(const StorageKey&, Instant)> visit) {
  if (!keeps_deleted_repos()) return;
  View latest(View::Kind::latest);
  Table table("deleted_repos", Table::Use::write);
  for (Scan row(table, latest.snapshot(), {},
                {.index = kDeletedByTime, .to = Cell::time(before), .untracked = true});
       row.next();) {
    if (row.try_lock(RowLock::exclusive) && visit(row.key(kDeletedRepo), row.time(kDeletedAt)))
      row.remove(latest);
  }
}

}  // namespace branchly::pg
