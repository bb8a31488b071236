// Merging the versions of one file: its mode and its content.
#pragma once

#include "git/attributes/attributes.hpp"
#include "git/merge/conflict.hpp"
#include "git/store/object_store.hpp"
#include "git/text_merge/line_merge.hpp"
#include "git/text_merge/sides.hpp"

namespace branchly {

struct MergedFile {
  TreeItem item;
  bool clean = true;
};

// Whether both are regular files, or symlinks, or submodule entries.
inline bool same_kind(const TreeItem& a, const TreeItem& b) {
  return a.mode == b.mode || (is_regular(a.mode) && is_regular(b.mode));
}

class FileMerger {
 public:
  // `depth` is 0 for the merge that was asked for, 1 for a merge of its bases, and so on. The other arguments
  // are borrowed.
  FileMerger(ObjectStore& store, Attributes& attributes, const MergeOptions& options, uint32_t depth)
      : store_(store),
        attributes_(attributes),
        options_(options),
        depth_(depth),
        lines_(options.rules.ignored) {}

  // Ours and theirs must be there. The attributes of `path` count. `paths` join the labels where they differ.
  // `nested` lengthens the markers, for a result that may be merged again.
  MergedFile merge(Bytes path, const Trio<TreeItem>& versions, const Trio<Bytes>& paths, bool nested = false);
  // Whether the merge normalizes line ends, and those are all that changed.
  bool is_only_normalized(Bytes path, const TreeItem& base, const TreeItem& changed);

  // A merge of bases cannot ask anybody, so where it cannot write markers it keeps the older version.
  bool makes_base() const { return depth_ > 0; }
  ConflictCause cause_of(const Conflict& conflict) const;
  Bytes label(Side side) const { return side == kOurs ? options_.ours_label : options_.theirs_label; }

 private:
  struct MergedContent {
    ObjectId id;
    bool clean;
  };

  SharedBytes read(const ObjectId& blob, const PathAttributes& attributes);
  // Every merge of regular files' content passes through here. The base may be no id.
  MergedContent merge_content(Bytes path, const Trio<ObjectId>& ids, const Trio<Bytes>& paths, bool nested);
  // Nothing if a version is binary.
  std::optional<MergedText> merge_lines(const Trio<Bytes>& contents, const MergeOptions& options,
                                        uint32_t marker_size);
  // The version that stands where content cannot be merged.
  Side whole_side() const { return makes_base() ? kBase : options_.favor == Favor::theirs ? kTheirs : kOurs; }

  ObjectStore& store_;
  Attributes& attributes_;
  const MergeOptions& options_;
  uint32_t depth_;
  LineMerger lines_;
  // By path and merged blob.
  std::map<std::pair<std::string, ObjectId>, ConflictCause> causes_;
};

}  // namespace branchly
