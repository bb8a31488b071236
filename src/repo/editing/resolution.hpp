// From a merge's conflicts to a finished tree, by the caller's choices.
#pragma once

#include <map>
#include <set>
#include <variant>

#include "git/merge/merge.hpp"
#include "git/object/tag_headers.hpp"
#include "git/text_merge/sides.hpp"
#include "repo/core/repository.hpp"
#include "repo/editing/shown_text.hpp"
#include "repo/naming/ref_name.hpp"

namespace branchly {

// A side to take, new bytes or text, or nothing to delete the path.
using Resolution = std::variant<std::monostate, Side, SharedBytes, EditedText>;

struct MergeChoices {
  // With Favor::markers the conflicts are committed as Git would leave them.
  std::optional<Favor> favor = {};
  // By path, or by "COMMIT:path" for one commit of a rebase.
  std::map<std::string, Resolution> resolutions = {};
  // By default the repository's settings.
  std::optional<bool> json = {};
  std::optional<bool> by_key = {};
  std::optional<bool> normalize = {};
  TextRules rules = {};
  // Markers enclose the base's lines too.
  bool diff3 = false;
};

// Nothing has been written; the objects that the conflicts name are staged.
struct MergePreview {
  // What comes in, or what an edit was made from.
  ObjectId source;
  ObjectId target;
  std::vector<Conflict> conflicts = {};
};

// One three-way merge that an operation needs.
struct MergeStep {
  // For messages: `merging "draft"`.
  std::string description;
  std::string theirs_label;
  // The commit whose changes come in, if there is one.
  ObjectId source;
  FunctionRef<MergeResult(const MergeOptions&)> run;
};

// Serves all the merges of one operation on one branch.
class ConflictResolver {
 public:
  ConflictResolver(Repository& repo, const RefName& branch, const MergeChoices& choices)
      : repo_(repo), branch_(branch), choices_(choices) {}

  // With no favor and no resolution applied.
  MergeResult preview(const MergeStep& step) const { return run(step, Favor::markers); }
  // Throws `conflict` if any is left. `tip` is where the branch stands, for the error.
  ObjectId merged_tree(const MergeStep& step, const ObjectId& tip);
  // The values chosen for versioned tags that were in conflict.
  const TagChanges& chosen_tags() const { return chosen_tags_; }
  // Throws `invalid` if a resolution met no conflict.
  void finish() const;

 private:
  MergeResult run(const MergeStep& step, Favor favor) const;
  void choose_tag(const Conflict& conflict, const Resolution& resolution);
  const Resolution* take_resolution(const MergeStep& step, const std::vector<Conflict>& conflicts,
                                    const Conflict& conflict);
  [[noreturn]] void fail_conflicts(const MergeStep& step, const ObjectId& tip,
                                   const std::vector<Conflict>& conflicts) const;

  Repository& repo_;
  const RefName& branch_;
  const MergeChoices& choices_;
  std::set<Bytes> used_;
  TagChanges chosen_tags_;
};

}  // namespace branchly
