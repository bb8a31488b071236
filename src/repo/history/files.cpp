#include "repo/history/files.hpp"

#include "base/error.hpp"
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

FileList::FileList(Repository& repo, Pathspec paths, Bytes revision, bool recursive)
    : paths_(std::move(paths)), recursive_(recursive) {
  const RepoPath& path = paths_.within();
  if (path.is_root() && is_unborn_head(repo, revision)) return;
  tree_ = resolve_tree(repo, revision);
  item_ = repo.objects().find_path(tree_, path.bytes());
  if (!item_ && looks_like_pattern(path)) fail_no_such_path(path, revision, kPathsHint);
  if (!item_) fail_no_such_path(path, revision);
  path_ = path.bytes();
  has_lone_file_ = !item_.is_directory() && paths_.matches(path_, item_.mode);
  if (!item_.is_directory()) return;
  if (!path.is_root()) path_ += '/';
  prefix_length_ = path_.size();
  walk_.emplace(repo.objects(), ObjectId(), item_.id);
}

bool FileList::next() {
  while (walk_ && walk_->next()) {
    path_.erase(prefix_length_).append(walk_->path());
    item_ = walk_->new_item();
    if (!item_.is_directory() || !(recursive_ || paths_.has_patterns())) {
      if (paths_.matches(path_, item_.mode)) return true;
    } else if (paths_.may_match_under(path_)) {
      walk_->enter();
    }
  }
  return std::exchange(has_lone_file_, false);
}

}  // namespace branchly
