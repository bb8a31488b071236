#include "pg/updates/surviving_copies.hpp"

#include "pg/access/access.hpp"
#include "pg/server/settings.hpp"
#include "pg/storage/lfs.hpp"
#include "pg/storage/writers.hpp"
#include "pg/updates/text_in_rows.hpp"

extern "C" {
#include <utils/snapmgr.h>
}

namespace branchly::pg {
namespace {

// Columns of branchly.repos and branchly.reflog.
constexpr int kReposByName[] = {1, 2};
constexpr int kLoggedAction = 5;

// A new repository is a fork unless something else has already moved its refs.
bool may_be_a_fork(const StorageKey& repo) {
  SnapshotData dirty{};
  InitDirtySnapshot(dirty);
  Table reflog("reflog", Table::Use::read);
  bool has_refs = false;
  for (Scan row(reflog, &dirty, {Cell::key(repo)}); row.next(); has_refs = true) {
    if (row.bytes(kLoggedAction) == "fork") return true;
  }
  return !has_refs;
}

// The repositories whose rows other open transactions have written, in one tenant or in all.
std::vector<RepoRecord> list_uncommitted_forks(std::optional<Bytes> tenant) {
  SnapshotData dirty{};
  InitDirtySnapshot(dirty);
  std::vector<RepoRecord> repos;
  Table table("repos", Table::Use::read);
  const Cell bound = tenant ? Cell::raw(*tenant) : Cell();
  for (Scan row(table, &dirty, {}, {.index = kReposByName, .from = bound, .to = bound}); row.next();) {
    if (!TransactionIdIsValid(dirty.xmin) || !may_be_a_fork(row.key(0))) continue;
    RepoRecord& repo = repos.emplace_back();
    repo.name = {std::string(row.bytes(kReposByName[0])), std::string(row.bytes(kReposByName[1]))};
    repo.settings.key = row.key(0);
  }
  return repos;
}

bool still_has_content(View& view, const RepoRecord& repo, bool is_readable, Traces& traces,
                       const TextFilter& texts) {
  // This library cannot read it, and so cannot vouch for it.
  if (repo.format_version > kFormatVersion) return true;
  const bool searches_text = is_readable && !texts.is_empty();
  if (searches_text && has_text_in_record(repo, texts)) return true;
  PgAdapter storage(view, repo.settings.key);
  PgLfs large_files(storage);
  const Limits limits = current_limits();
  ObjectStore objects(storage, backend_cache(), repo.settings.key,
                      repo.settings.format.value_or(default_object_format()), limits);
  if (traces.are_in(objects, large_files)) return true;
  return searches_text && traces.is_related(objects) &&
         (has_text_in_rows(view, repo, texts) || traces.text_is_in(objects, large_files));
}

}  // namespace

bool parent_is_unchanged(View& view, const StorageKey& parent) {
  bool is_unchanged = false;
  with_savepoint_kept_if([&] {
    Table table("repos", Table::Use::write);
    Scan row(table, view.snapshot(), {Cell::key(parent)}, {.untracked = true});
    is_unchanged =
        row.next() && row.lock(RowLock::key_share, view) == Locked::yes && is_row_current(view, parent);
    // The lock was only for the wait.
    return false;
  });
  if (!is_unchanged && view.is_fixed()) fail_serialization();
  return is_unchanged;
}

void hold_source(View& view, const RepoRecord& source, const RepoRecord& target) {
  const StorageKey& key = source.settings.key;
  if (source.name.tenant == target.name.tenant) {
    pass_writers_gate(key);
    if (!lock_repo(view, key, RowLock::key_share)) fail_no_such_repo(source.name);
    return;
  }
  while (!parent_is_unchanged(view, key)) {
    view.refresh();
    if (!find_repo(view, key)) fail_no_such_repo(source.name);
  }
}

std::vector<SurvivingCopy> find_surviving_copies(const RepoRecord& erased, Traces& traces,
                                                 const TextFilter& texts) {
  const auto only_tenant = tenant_setting().empty() ? std::nullopt : std::optional<Bytes>(erased.name.tenant);
  // The open transactions come first, so that a fork which commits meanwhile is in one list or the other. All
  // else is read in one snapshot, so that content cannot move from a repository to one that was seen before.
  const std::vector<RepoRecord> uncommitted = list_uncommitted_forks(only_tenant);
  View view(View::Kind::latest);
  std::vector<SurvivingCopy> copies;
  const auto consider = [&](const RepoRecord& repo, FunctionRef<bool(bool is_readable)> has_content) {
    const bool is_in_other_tenant = repo.name.tenant != erased.name.tenant;
    const bool is_readable = caller_may(view, repo, Access::read);
    if ((is_readable || !is_in_other_tenant) && has_content(is_readable))
      copies.push_back({is_in_other_tenant, is_readable ? std::optional(repo.name) : std::nullopt});
  };
  for (const RepoRecord& repo : list_repos(view, only_tenant)) {
    if (repo.settings.key == erased.settings.key) continue;
    consider(repo,
             [&](bool is_readable) { return still_has_content(view, repo, is_readable, traces, texts); });
  }
  for (const RepoRecord& repo : uncommitted) {
    if (!find_repo(view, repo.settings.key)) consider(repo, [](bool /*is_readable*/) { return true; });
  }
  return copies;
}

}  // namespace branchly::pg
