// What to ask a host for.
#pragma once

#include "repo/core/repository.hpp"
#include "repo/remotes/remote.hpp"

namespace branchly {

struct FetchPlan {
  IdSet wants;
  // Commits of ours that the host is likely to know.
  IdSet haves;
  // These two are worked out only for a whole listing. What is listed, HEAD included, and is here already.
  IdSet known;
  // Branches that hold the host's tip, and more.
  std::vector<std::string> ahead;
};

// Throws `invalid`, with the remedy, if the repository has the other format and cannot change.
void require_hosts_format(Repository& repo, const HostListing& host, bool may_change);

// For all that is listed.
FetchPlan plan_fetch(Repository& repo, const HostListing& host);
// For what `reconcile` will need.
FetchPlan plan_fetch(Repository& repo, const HostListing& host, const Remote& remote,
                     const RefStates& states);

}  // namespace branchly
