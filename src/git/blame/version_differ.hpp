// Diffs between many versions of one file, each of which is split into lines only once.
#pragma once

#include "git/diff/line_diff.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

// A blob, and its lines once a VersionDiffer has needed them.
class FileVersion {
 public:
  explicit FileVersion(const TreeItem& item = {}) : item_(item) {}

  const TreeItem& item() const { return item_; }
  // From a diff of this version until the differ's next.
  LineView lines() const { return lines_->view(); }

 private:
  friend class VersionDiffer;

  TreeItem item_;
  std::shared_ptr<Lines> lines_;
  // The filling of the differ's table that the lines belong to.
  uint64_t filling_ = 0;
};

class VersionDiffer {
 public:
  VersionDiffer(ObjectStore& store, const TextRules& rules)
      : store_(store), rules_(rules), differ_(rules.ignored) {}

  // The changes that `git diff -U0` shows, whether or not the content is binary.
  LineChanges diff(FileVersion& older, FileVersion& newer);

 private:
  void split(FileVersion& version, const Lines* similar);

  ObjectStore& store_;
  TextRules rules_;
  LineDiffer differ_;
  // The table borrows these. When they grow too large, it starts again.
  std::vector<SharedBytes> texts_;
  // The versions' lines of this filling, which are emptied with the table.
  std::vector<std::weak_ptr<Lines>> split_;
  uint64_t text_bytes_ = 0;
  uint64_t filling_ = 1;
};

}  // namespace branchly
