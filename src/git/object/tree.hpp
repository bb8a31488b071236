// Reading and writing the entries of a tree object.
#pragma once

#include <algorithm>

#include "base/object_id.hpp"

namespace branchly {

// Modes as Git understands them: odd spellings such as 100664 are read as one of these.
enum class FileMode : uint32_t {
  none = 0,
  directory = 040000,
  file = 0100644,
  executable = 0100755,
  symlink = 0120000,
  submodule = 0160000,
};

inline bool is_regular(FileMode mode) { return mode == FileMode::file || mode == FileMode::executable; }
inline bool is_blob(FileMode mode) { return is_regular(mode) || mode == FileMode::symlink; }
// The type of object that an entry of this mode names.
inline ObjectType type_for(FileMode mode) {
  if (mode == FileMode::directory) return ObjectType::tree;
  return mode == FileMode::submodule ? ObjectType::commit : ObjectType::blob;
}
// Six octal digits, as `git ls-tree` prints a mode.
const char* mode_digits(FileMode mode);

// What a path holds. Default-constructed it is "nothing", which converts to false.
struct TreeItem {
  FileMode mode = FileMode::none;
  ObjectId id;

  bool is_directory() const { return mode == FileMode::directory; }
  explicit operator bool() const { return mode != FileMode::none; }
  bool operator==(const TreeItem&) const = default;
};

// Views into a tree's content.
struct TreeEntry {
  FileMode mode = FileMode::none;
  Bytes name;
  Bytes raw_id;

  bool is_directory() const { return mode == FileMode::directory; }
  ObjectId id() const { return ObjectId(raw_id); }
  TreeItem item() const { return {mode, id()}; }
};

// Tree order: by bytes, as if a directory's name ended in a slash. Negative if `a` comes first.
inline int compare_in_tree(Bytes a, bool a_is_directory, Bytes b, bool b_is_directory) {
  const size_t shared = std::min(a.size(), b.size());
  if (const int order = a.substr(0, shared).compare(b.substr(0, shared)); order != 0) return order;
  const int after_a = shared < a.size() ? byte_at(a, shared) : a_is_directory ? '/' : 0;
  const int after_b = shared < b.size() ? byte_at(b, shared) : b_is_directory ? '/' : 0;
  return after_a - after_b;
}

inline int compare_in_tree(const TreeEntry& a, const TreeEntry& b) {
  return compare_in_tree(a.name, a.is_directory(), b.name, b.is_directory());
}

// Steps through a tree's entries. Throws `invalid` at one that is malformed.
//
//   for (TreeCursor at(content, format); !at.done(); at.advance()) use(at->name);
class TreeCursor {
 public:
  TreeCursor(Bytes content BRANCHLY_BORROWED, ObjectFormat format)
      : rest_(content), id_size_(id_size(format)) {
    parse();
  }

  bool done() const { return rest_.empty(); }
  // In bytes, from the start of the entry at hand.
  size_t remaining() const { return rest_.size(); }
  const TreeEntry& operator*() const { return entry_; }
  const TreeEntry* operator->() const { return &entry_; }
  void advance() {
    rest_.remove_prefix(length_);
    parse();
  }

  // Moves both cursors past the entries that they share byte for byte. True if there were any.
  bool skip_shared(TreeCursor& other);

 private:
  void parse();

  Bytes rest_;
  size_t id_size_;
  size_t length_ = 0;
  TreeEntry entry_;
};

// The entry called `name`, whether file or directory.
TreeItem find_entry(Bytes content, ObjectFormat format, Bytes name);

// Entries must be appended in tree order.
void append_entry(std::string& content, FileMode mode, Bytes name, Bytes raw_id);

}  // namespace branchly
