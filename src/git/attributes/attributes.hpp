// What the .gitattributes files of a tree say of a path, as if that tree were checked out.
#pragma once

#include "git/attributes/attribute_file.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

// The attributes that mean something here. Values last as long as the Attributes that gave them.
struct PathAttributes {
  Attribute merge = {};
  Attribute merge_key = {};
  Attribute conflict_marker_size = {};
  Attribute diff = {};
  Attribute text = {};
  // The old name of `text`.
  Attribute crlf = {};
  Attribute eol = {};
  Attribute export_ignore = {};
};

// Reads nothing until it is asked, and is quickest for paths in order.
class Attributes {
 public:
  // No id stands for an empty tree.
  Attributes(ObjectStore& store, const ObjectId& tree) : store_(store), tree_(tree) {}

  // The path need not exist. Throws `limit` if the files on the way are too large.
  PathAttributes of(Bytes path, bool is_directory = false);
  // Whether a file is text to diffs and searches; nothing if its content decides.
  std::optional<bool> is_text(Bytes path, FileMode mode);

 private:
  struct Level {
    // Of the directory's path with its final slash.
    size_t length;
    ObjectId tree;
    const AttributeFile* file;
  };

  void enter(Bytes directory);
  void push(size_t length, const ObjectId& tree);
  const Assignments* macro(Bytes name) const;

  ObjectStore& store_;
  ObjectId tree_;
  // The directory that was last asked about, and each on the way to it that the tree has.
  std::string directory_;
  std::vector<Level> levels_;
  std::map<ObjectId, AttributeFile> files_;
  uint64_t bytes_read_ = 0;
};

}  // namespace branchly
