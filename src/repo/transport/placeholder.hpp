// A repository that was created with no format asked for starts with an empty commit: its placeholder. While
// it holds nothing else, it takes a push or an import as an empty repository would, in either format.
#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

// No id unless the repository holds that commit alone, and the caller may change its branch.
ObjectId lone_placeholder(Repository& repo);

// A history on its way into a repository. It all happens under one all_or_nothing.
class Arrival {
 public:
  // Before the objects are stored. Throws as Repository::accept_format does.
  Arrival(Repository& repo, ObjectFormat format);

  // Once they are, and for each ref before any moves. A main line that does not build on the placeholder
  // takes its place: that is the default branch, or one called main or master that is under the same rules.
  void make_way_for(Bytes ref, const ObjectId& tip);
  // No id if there was none, or it has gone.
  const ObjectId& placeholder() const { return placeholder_; }
  // Call once the refs have moved and been placed. Throws `refused` if a protected branch has made way, and
  // no branch under its rules has arrived.
  void finish() const;

 private:
  void remove_placeholder();

  Repository& repo_;
  ObjectId placeholder_;
  bool has_made_way_ = false;
};

}  // namespace branchly
