// Reading the files of a revision.
#pragma once

#include "git/object/path.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

[[noreturn]] void fail_no_such_path(const RepoPath& path, Bytes revision);

// Nothing if the path is absent and `missing_ok`. Throws `invalid` for a directory or a submodule.
std::optional<SharedBytes> read_file(Repository& repo, const RepoPath& path, Bytes revision, bool missing_ok);

// Visits a directory's entries, or if `recursive` the files under it, or the one file that `path` names.
void list_files(Repository& repo, const RepoPath& path, Bytes revision, bool recursive,
                FunctionRef<void(Bytes path, const TreeItem&)> visit);

}  // namespace branchly
