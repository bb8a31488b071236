#include "repo/history/files.hpp"

#include "base/error.hpp"
#include "git/store/tree_walk.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {

void fail_no_such_path(const RepoPath& path, Bytes revision) {
  throw Error(ErrorCode::not_found,
              concat("path ", in_quotes(path.bytes()), " does not exist in ", in_quotes(revision)))
      .with("path", path.bytes())
      .with("rev", revision)
      .hint("branchly_files lists what is there.");
}

std::optional<SharedBytes> read_file(Repository& repo, const RepoPath& path, Bytes revision,
                                     bool missing_ok) {
  if (missing_ok && is_unborn_head(repo, revision)) return std::nullopt;
  const TreeItem item = repo.objects().find_path(resolve_tree(repo, revision), path.bytes());
  if (is_blob(item.mode)) return repo.objects().read(item.id, ObjectType::blob);
  if (item) {
    throw Error(ErrorCode::invalid, concat("path ", in_quotes(path.bytes()), " is a ",
                                           item.is_directory() ? "directory" : "submodule", ", not a file"))
        .with("path", path.bytes())
        .hint("Use branchly_files.");
  }
  if (!missing_ok) fail_no_such_path(path, revision);
  return std::nullopt;
}

void list_files(Repository& repo, const RepoPath& path, Bytes revision, bool recursive,
                FunctionRef<void(Bytes, const TreeItem&)> visit) {
  if (path.is_root() && is_unborn_head(repo, revision)) return;
  const TreeItem top = repo.objects().find_path(resolve_tree(repo, revision), path.bytes());
  if (!top) fail_no_such_path(path, revision);
  if (!top.is_directory()) return visit(path.bytes(), top);
  const std::string prefix = path.is_root() ? "" : concat(path.bytes(), "/");
  walk_tree(repo.objects(), top.id, [&](Bytes below, const TreeItem& item) {
    if (recursive && item.is_directory()) return Walk::enter;
    visit(concat(prefix, below), item);
    return Walk::skip;
  });
}

}  // namespace branchly
