// Patches as their refs have them, and how they depend on each other.
#pragma once

#include "repo/history/diff.hpp"
#include "repo/topics/contents.hpp"
#include "repo/topics/name.hpp"

namespace branchly {

struct Topic {
  std::string name;
  ObjectId tip = {};
  ObjectId base = {};
  // These two are the tip's.
  std::vector<std::string> deps = {};
  std::vector<std::string> flags = {};

  bool is_deleted() const { return std::find(flags.begin(), flags.end(), kDeletedFlag) != flags.end(); }
};

// A branch as `deps` names it: briefly, unless that would read as a patch.
std::string branch_dependency(const RefName& branch);

// The full names that have a tip, in byte order.
std::vector<std::string> topic_names(Repository& repo);

// Reads each ref once, so that one operation sees one state.
class TopicStack {
 public:
  explicit TopicStack(Repository& repo) : repo_(repo) {}

  // Throws `not_found`, or `invalid` if it is malformed or has a fatal flag.
  Topic& get(const std::string& name);
  // The patch and all below it, each after its dependencies. Throws as above, or `invalid` for a cycle.
  std::vector<Topic*> below(const std::string& name);
  // Keeps other writers from these patches and all below them, and reads them afresh.
  void lock(const std::vector<std::string>& names);

  // Of a line of `deps`.
  TopicContents dependency(const std::string& name);
  // The names and the upstream that the patch's base should have.
  TopicContents wanted(const Topic& topic);
  bool is_base_current(const Topic& topic);
  // Whether an update would move it.
  bool is_stale(const std::string& name);
  // What the patch itself changes, without the metadata.
  Comparison own_change(const Topic& topic);

 private:
  TopicSet reachable(std::vector<std::string> names);

  Repository& repo_;
  std::map<std::string, Topic> topics_;
  std::map<std::string, ObjectId> branches_;
  std::map<std::string, bool> behind_;
};

}  // namespace branchly
