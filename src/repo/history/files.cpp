#include "repo/history/files.hpp"

#include "base/error.hpp"
#include "git/store/tree_walk.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {

void fail_no_such_path(const RepoPath& path, Bytes revision, Bytes hint) {
  throw Error(ErrorCode::not_found,
              concat("path ", in_quotes(path.bytes()), " does not exist in ", in_quotes(revision)))
      .with("path", path.bytes())
      .with("rev", revision)
      .hint(std::string(hint));
}

bool looks_like_pattern(const RepoPath& path) {
  return path.bytes().find_first_of("*?") != Bytes::npos || path.bytes().starts_with(':');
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

Mailmap read_mailmap(Repository& repo) {
  const auto head = repo.storage().read_ref(repo.head_ref());
  const TreeItem item = head ? repo.objects().find_path(repo.tree_of(head->id), ".mailmap") : TreeItem();
  if (!is_regular(item.mode)) return {};
  SharedBytes content = repo.objects().read(item.id, ObjectType::blob);
  kLargestList.check(content.size());
  return Mailmap(std::move(content));
}

void list_files(Repository& repo, const Pathspec& paths, Bytes revision, bool recursive,
                FunctionRef<void(Bytes, const TreeItem&)> visit) {
  const RepoPath& path = paths.within();
  if (path.is_root() && is_unborn_head(repo, revision)) return;
  const TreeItem top = repo.objects().find_path(resolve_tree(repo, revision), path.bytes());
  if (!top && looks_like_pattern(path)) fail_no_such_path(path, revision, kPathsHint);
  if (!top) fail_no_such_path(path, revision);
  if (!top.is_directory()) return paths.matches(path.bytes(), top.mode) ? visit(path.bytes(), top) : void();
  const std::string prefix = path.is_root() ? "" : concat(path.bytes(), "/");
  walk_tree(repo.objects(), top.id, [&](Bytes below, const TreeItem& item) {
    const std::string whole = concat(prefix, below);
    if (item.is_directory() && (recursive || paths.has_patterns()))
      return paths.may_match_under(whole) ? Walk::enter : Walk::skip;
    if (paths.matches(whole, item.mode)) visit(whole, item);
    return Walk::skip;
  });
}

}  // namespace branchly
