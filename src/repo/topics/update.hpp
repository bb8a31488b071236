// Making and changing patches. Their refs only ever move forward. Merges throw `conflict` unless the
// choices settle them.
#pragma once

#include "repo/editing/commit.hpp"
#include "repo/editing/resolution.hpp"

namespace branchly {

struct TopicWork {
  Authorship by;
  MergeChoices choices;
};

// Returns the full name. `deps` are lines for that file. Throws `exists`.
std::string create_topic(Repository& repo, Bytes nickname, const std::vector<std::string>& deps,
                         Bytes message, const TopicWork& work);

// The rest take a full name, and return the patch's tip.

// Merges dependencies into the base and the base into the tip, for the patch and all below it.
ObjectId update_topic(Repository& repo, const std::string& name, const TopicWork& work);

struct DependencyEdit {
  std::string dep;
  bool remove = false;
  // Otherwise only `deps` changes, and the patch is left stale.
  bool update = true;
};

// Throws `exists`, `not_found`, or `invalid` for a cycle or for removing the last one.
ObjectId edit_dependency(Repository& repo, const std::string& name, const DependencyEdit& edit,
                         const TopicWork& work);

ObjectId delete_topic(Repository& repo, const std::string& name, const Authorship& by);

}  // namespace branchly
