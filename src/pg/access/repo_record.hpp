// The rows of branchly.repos. Nothing here checks access.
#pragma once

#include "pg/access/grants.hpp"
#include "pg/access/repo_name.hpp"
#include "repo/core/repository.hpp"

namespace branchly::pg {

// Of the stored data. A repository with a later one is refused.
// Version 2 may hold loose deltas.
inline constexpr int kFormatVersion = 2;
// Until ALTER EXTENSION, repositories stay readable by the library before this one.
int writable_format_version();

struct RepoRecord {
  GrantScope scope() const { return {name.tenant, settings.key}; }

  RepoName name;
  RepoSettings settings;
  // In the database's encoding.
  std::optional<std::string> description = {};
  Instant created_at = 0;
  int format_version = 1;
};

std::optional<RepoRecord> find_repo(View& view, const RepoName& name);
std::optional<RepoRecord> find_repo(View& view, const StorageKey& key);
// "tenant" or "tenant/name".
std::string scope_name(View& view, const GrantScope& scope);
// By name, within one tenant or all.
// In order of name: at most `most`, from the first after `after`.
std::vector<RepoRecord> list_repos(View& view, std::optional<Bytes> tenant, const RepoName* after = nullptr,
                                   size_t most = SIZE_MAX);

// Locks the row until the transaction ends, moves the view on past whoever it waited for, and returns the
// row as they left it. Nothing if the repository is gone.
std::optional<RepoRecord> lock_repo(View& view, const StorageKey& key, RowLock mode);

// These two throw `exists` if the name is taken.
void insert_repo(const RepoRecord& repo);
// Applies `change` to the row as it is once locked.
void update_repo(View& view, const StorageKey& key, FunctionRef<void(RepoRecord&)> change);

}  // namespace branchly::pg
