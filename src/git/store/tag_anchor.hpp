// The index of versioned tags. Each commit is stored with its anchor: the nearest commit, itself included,
// at which its dictionary of tags takes shape. That is one with tag headers, or a merge of two lines that
// each changed tags. Following anchors skips all other history, and a repository without such tags has none.
#pragma once

#include "git/store/object_store.hpp"

namespace branchly {

// How to ask about a commit's ancestors, which may not be fully stored yet.
struct AnchorSource {
  ObjectStore& store;
  FunctionRef<ObjectId(const ObjectId& commit)> anchor_of;
  FunctionRef<uint64_t(const ObjectId& commit)> generation_of;
};

// No id if no ancestor has a tag header.
ObjectId find_tag_anchor(const AnchorSource& source, const ObjectId& commit, bool has_headers,
                         std::span<const ObjectId> parents);

// The same for a commit whose parents are stored or staged.
ObjectId find_tag_anchor(ObjectStore& store, const ObjectId& commit, Bytes content);

}  // namespace branchly
