// What changed inside one file.
#pragma once

#include "git/diff/tree_diff.hpp"
#include "git/patch/text_diff.hpp"

namespace branchly {

enum class ChangeStatus : uint8_t { added, modified, deleted, renamed, type_changed };

ChangeStatus status_of(const FileChange& change);
const char* status_name(ChangeStatus status);

// Keep one for many files: it reuses its memory. Results last until the next load.
class FileDiff {
 public:
  // What a patch shows under one header. A change of type takes two: a deletion, then an addition.
  struct Section {
    explicit Section(const HunkOptions& options) : text(options) {}

    TreeItem old_item;
    TreeItem new_item;
    Bytes old_content;
    Bytes new_content;
    bool is_binary = false;
    // Has no hunks if the section is binary.
    TextDiff text;
  };

  // The attributes of `new_tree` count, for both sides.
  FileDiff(ObjectStore& store, const ObjectId& new_tree, const HunkOptions& options)
      : store_(store),
        attributes_(store, new_tree),
        rules_(options.rules),
        sections_{Section(options), Section(options)} {}

  // Borrows `change`.
  void load(const FileChange& change);

  const FileChange& change() const { return *change_; }
  ObjectFormat format() const { return store_.format(); }
  std::span<const Section> sections() const BRANCHLY_BORROWED {
    return std::span(sections_).first(section_count_);
  }
  // Whether either side is. The counts are then 0.
  bool is_binary() const { return is_binary_; }
  // Whether all that changed is white space that is ignored.
  bool is_ignored() const;
  uint32_t additions() const { return additions_; }
  uint32_t deletions() const { return deletions_; }

 private:
  SharedBytes content_of(const TreeItem& item);
  void fill(Section& section, const TreeItem& old_item, const TreeItem& new_item);

  ObjectStore& store_;
  Attributes attributes_;
  TextRules rules_;
  const FileChange* change_ = nullptr;
  SharedBytes old_content_;
  SharedBytes new_content_;
  std::array<Section, 2> sections_;
  size_t section_count_ = 0;
  bool is_binary_ = false;
  uint32_t additions_ = 0;
  uint32_t deletions_ = 0;
};

}  // namespace branchly
