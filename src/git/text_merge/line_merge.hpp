// The three-way merge of texts, as Git's ort strategy does it.
#pragma once

#include "git/diff/line_diff.hpp"
#include "git/text_merge/options.hpp"

namespace branchly {

inline constexpr uint32_t kMarkerSize = 7;

struct MergedText {
  std::string text;
  // How many places have markers.
  uint32_t conflicts = 0;
};

// Keep one for many merges: it reuses its memory.
class LineMerger {
 public:
  explicit LineMerger(Whitespace ignored = Whitespace::exact) : differ_(ignored) {}

  MergedText merge(Bytes base, Bytes ours, Bytes theirs, const MergeOptions& options,
                   uint32_t marker_size = kMarkerSize);

 private:
  LineDiffer differ_;
  Lines base_;
  Lines ours_;
  Lines theirs_;
};

}  // namespace branchly
