// The files in .topbloke, and the tree around them.
#pragma once

#include <set>

#include "repo/core/repository.hpp"

namespace branchly {

inline constexpr Bytes kDeletedFlag = "Deleted";

// Full names of patches and names of branches, as `deps` and `included` hold them.
using TopicSet = std::set<std::string>;

// Nothing if the commit has no such file.
std::optional<std::string> read_topic_file(Repository& repo, const ObjectId& commit, Bytes file);
// Without empty lines; none if there is no file.
std::vector<std::string> read_topic_lines(Repository& repo, const ObjectId& commit, Bytes file);
TopicSet read_included(Repository& repo, const ObjectId& commit);

std::string join_topic_lines(const auto& lines) {
  std::string text;
  for (const std::string& line : lines) text += line + "\n";
  return text;
}

struct TopicFile {
  Bytes name;
  std::string content;
};

// These stage and return a tree.
ObjectId with_topic_files(Repository& repo, const ObjectId& tree, const std::vector<TopicFile>& files);
// The user's own files. No commit gives the empty tree.
ObjectId tree_without_metadata(Repository& repo, const ObjectId& commit);
// `tree` with the metadata of `commit`.
ObjectId with_metadata_of(Repository& repo, const ObjectId& tree, const ObjectId& commit);

}  // namespace branchly
