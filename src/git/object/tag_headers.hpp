// Versioned tags as they stand in a commit: one header for each tag that the commit places, moves or deletes.
//
//   branchly-tag NAME self | deleted | ID
#pragma once

#include <map>

#include "git/object/commit.hpp"

namespace branchly {

// By name. No id deletes the tag.
using TagChanges = std::map<std::string, ObjectId>;

// Stands for the commit that is being made, whose id is not known yet.
inline const ObjectId kThisCommit{"self"};

std::string format_tag_headers(const TagChanges& changes);

// Headers that cannot be read are ignored.
TagChanges parse_tag_headers(const CommitView& commit, ObjectFormat format);

inline bool has_tag_headers(const CommitView& commit) {
  return commit.headers.find("\nbranchly-tag ") != Bytes::npos;
}

}  // namespace branchly
