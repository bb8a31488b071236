// The versioned tags that hold at a commit.
#pragma once

#include "git/history/commit_graph.hpp"
#include "git/object/tag_headers.hpp"

namespace branchly {

// A tag's values, sorted. There are several only after a merge that did not choose between them, and then
// one of them may be "no object", for a side that deleted it.
using TagValues = std::vector<ObjectId>;
using TagDictionary = std::map<std::string, TagValues, std::less<>>;

// One commit's change to one tag.
struct TagEvent {
  ObjectId commit;
  std::string name;
  ObjectId target;
};

// The changes in the history of `tips`, latest first; only those to `name`, if it is given. A change whose
// target is not the commit or an ancestor is ignored.
std::vector<TagEvent> tag_events(CommitGraph& graph, std::span<const ObjectId> tips,
                                 std::optional<Bytes> name = {});

// Each tag has the values of its changes that no later one has replaced.
TagDictionary tag_dictionary(CommitGraph& graph, std::span<const ObjectId> tips,
                             std::optional<Bytes> name = {});

// Empty if the dictionary lacks the tag.
const TagValues& values_of(const TagDictionary& dictionary, Bytes name);

// Throws `conflict`, naming the values, if a merge left the tag with several. No id if it has none.
ObjectId settled_value(Bytes name, const TagValues& values);

// In the dictionary of `commit`.
ObjectId find_versioned_tag(CommitGraph& graph, const ObjectId& commit, Bytes name);

}  // namespace branchly
