#include "git/diff/path_table.hpp"

namespace branchly {

std::string SplitPath::joined() const {
  size_t length = name.size();
  for (const SplitPath* above = directory; above != nullptr; above = above->directory)
    length += above->name.size() + 1;
  std::string path(length, '/');
  for (const SplitPath* part = this; part != nullptr; part = part->directory, --length)
    part->name.copy(path.data() + (length -= part->name.size()), part->name.size());
  return path;
}

Bytes PathTable::keep(Bytes name) {
  const auto found = names_.find(name);
  return found != names_.end() ? *found : *names_.insert(kept_names_.emplace_back(name)).first;
}

SplitPath PathTable::add(Bytes path) {
  const size_t shared = shared_prefix_length(path, open_text_);
  while (!open_.empty() && open_.back().length > shared) open_.pop_back();
  const auto innermost = [&] { return open_.empty() ? nullptr : open_.back().path; };
  open_text_.resize(open_.empty() ? 0 : open_.back().length);
  Bytes rest = path.substr(open_text_.size());
  while (rest.find('/') != Bytes::npos) {
    const Bytes name = take_until(rest, '/');
    open_text_.append(name) += '/';
    directories_.push_back({innermost(), keep(name)});
    open_.push_back({&directories_.back(), open_text_.size()});
  }
  return {innermost(), keep(rest)};
}

}  // namespace branchly
