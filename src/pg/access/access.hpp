// The one place that decides what the caller may do.
#pragma once

#include "pg/access/grants.hpp"
#include "pg/access/repo_record.hpp"

namespace branchly::pg {

// By branchly.tenant, which only ever narrows, and by the caller's grants. While branchly.token is set,
// the caller is the token's maker, within the token's scope.
bool caller_may(View& view, const GrantScope& scope, Access wanted);

// The same, and the repository's row passes the application's own policies when read as the caller.
bool caller_may(View& view, const RepoRecord& repo, Access wanted);

// Of a repository that is gone, given its last row as JSON.
bool caller_could_read(View& view, Bytes tenant, Bytes last_row);
// The rule of the row-level policies.
bool caller_may_select(View& view, const GrantScope& scope, Access wanted);

// Whether a check of access at that level runs code of the application's: a policy from
// branchly_create_policy, or one from CREATE POLICY on branchly.repos.
bool has_application_policies(View& view, Access wanted);

// Throws `denied`.
void require_tenant_access(View& view, Bytes tenant, Access wanted);
// `tenant` is the one that the operation stays within, if it does.
void require_administrator(View& view, Bytes tenant = {});

// Throws `not_found` alike for a repository that does not exist and for one that the caller may not
// read, and `denied` for one that the caller may read but lacks `wanted` on.
RepoRecord find_permitted_repo(View& view, const RepoName& name, Access wanted);

[[noreturn]] void fail_no_such_repo(const RepoName& name);

// Throws unless the transaction may write.
void require_writable();

// For the reflog, in the database's encoding: the current role, or the token in use and its maker; and
// then branchly.actor.
std::string caller_name(View& view);

}  // namespace branchly::pg
