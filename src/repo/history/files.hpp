// Reading the files of a revision.
#pragma once

#include "git/match/pathspec.hpp"
#include "git/object/mailmap.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

[[noreturn]] void fail_no_such_path(const RepoPath& path, Bytes revision,
                                    Bytes hint = "branchly_files lists what is there.");

inline constexpr Bytes kPathsHint =
    "The argument path is never a pattern. For globs and exclusions, pass paths => ARRAY['*.js'].";
bool looks_like_pattern(const RepoPath& path);

// Nothing if the path is absent and `missing_ok`. Throws `invalid` for a directory or a submodule.
std::optional<SharedBytes> read_file(Repository& repo, const RepoPath& path, Bytes revision, bool missing_ok);

// The default branch's, whichever revision is shown. Throws `limit`.
Mailmap read_mailmap(Repository& repo);

// Visits a directory's entries, or if `recursive` the files under it, or the one file that is named. Patterns
// choose among all files under it.
void list_files(Repository& repo, const Pathspec& paths, Bytes revision, bool recursive,
                FunctionRef<void(Bytes path, const TreeItem&)> visit);

}  // namespace branchly
