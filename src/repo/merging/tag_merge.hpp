#pragma once

#include "repo/merging/merge.hpp"

namespace branchly {

// Merges the source's tags without its changes. Tags of commits that the target lacks stay behind.
ObjectId merge_tags(Repository& repo, const MergeRequest& request);

}  // namespace branchly
