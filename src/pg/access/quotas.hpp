// How much a tenant or a repository stores, and how much it may.
#pragma once

#include "pg/access/grants.hpp"

namespace branchly::pg {

struct ScopeUsage {
  uint64_t repos = 0;
  // A pack or a large file that several repositories share counts once.
  Usage usage;
};

ScopeUsage measure_scope(View& view, const GrantScope& scope);

std::optional<uint64_t> find_quota(View& view, const GrantScope& scope);
// Nothing removes it.
void set_quota(const GrantScope& scope, std::optional<uint64_t> bytes);

// Throws `limit` if the repository, at `size`, or its tenant is over quota with `more` bytes added.
void check_quotas(View& view, const GrantScope& repo, uint64_t size, uint64_t more);

}  // namespace branchly::pg
