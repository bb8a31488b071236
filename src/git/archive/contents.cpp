#include "git/archive/contents.hpp"

namespace branchly {

ArchiveContents::ArchiveContents(ObjectStore& store, const ArchiveRequest& request)
    : wanted_(request.path),
      prefix_(request.prefix.is_root() ? "" : concat(request.prefix.bytes(), "/")),
      attributes_(store, request.tree),
      walk_(store, ObjectId(), request.tree) {}

// False at the end.
bool ArchiveContents::walk_to_file() {
  while (walk_.next()) {
    const Bytes path = walk_.path();
    const Bytes wanted = wanted_.bytes();
    const bool leads_there =
        wanted.size() > path.size() && wanted.starts_with(path) && wanted[path.size()] == '/';
    if (!leads_there && !wanted_.covers(path)) continue;
    while (!waiting_.empty() && waiting_.back() > path.rfind('/') + 1) waiting_.pop_back();
    is_ignored_ = attributes_.of(path, !is_blob(walk_.new_item().mode)).export_ignore.is_set();
    if (!walk_.new_item().is_directory()) return true;
    if (is_ignored_) continue;
    waiting_.push_back(path.size() + 1);
    walk_.enter();
  }
  return false;
}

std::optional<ArchiveContents::Member> ArchiveContents::next() {
  const TreeItem directory{FileMode::directory, {}};
  if (!std::exchange(is_prefix_given_, true)) return Member{prefix_, directory};
  while (is_at_file_ || (is_at_file_ = walk_to_file())) {
    if (given_ < waiting_.size())
      return Member{concat(prefix_, walk_.path().substr(0, waiting_[given_++])), directory};
    waiting_.clear();
    given_ = 0;
    is_at_file_ = false;
    // A submodule is an empty directory.
    const TreeItem& item = walk_.new_item();
    if (!is_ignored_) return Member{concat(prefix_, walk_.path(), is_blob(item.mode) ? "" : "/"), item};
  }
  return std::nullopt;
}

}  // namespace branchly
