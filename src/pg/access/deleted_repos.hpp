// The rows of branchly.deleted_repos: what the change feed needs of a repository that is gone.
#pragma once

#include "pg/access/repo_record.hpp"

namespace branchly::pg {

// False until ALTER EXTENSION has made the table.
inline bool keeps_deleted_repos() { return Table::exists("deleted_repos"); }

// Call before its row is deleted.
void remember_deleted_repo(View& view, const RepoRecord& repo);

// Nothing unless the caller may read its whole tenant, and the policies would let it read the repository.
std::optional<RepoName> deleted_repo_name(View& view, const StorageKey& repo);

// Visits each for which deleted_repo_name has a name, with its last row as JSON.
void for_each_deleted_repo(View& view,
                           FunctionRef<void(const StorageKey& repo, const RepoName&, Bytes last_row)> visit);

// Visits those deleted before a time that no other transaction is at, and forgets each for which `visit` is
// true.
void sweep_deleted_repos(Instant before, FunctionRef<bool(const StorageKey& repo, Instant deleted_at)> visit);

}  // namespace branchly::pg
