// The changed files of a commit or a comparison, by line and by key.
#pragma once

#include "cli/pages/repo_page.hpp"

namespace branchly::cli::pages {

// Both are commits' ids; no base stands for no files. With the argument "path", it is that file alone, and
// its lines are paged. `self` is the page's link, with any arguments.
void add_changes(RepoPage& page, Bytes base, Bytes head, Bytes self);

}  // namespace branchly::cli::pages
