// Merging a data file by its keys. A clean result has been read again, and holds the three-way merge of the
// values.
#pragma once

#include "data/formats/format.hpp"
#include "git/text_merge/line_merge.hpp"
#include "git/text_merge/sides.hpp"

namespace branchly {

struct KeyMergeRequest {
  DataFormat format = DataFormat::json;
  // The value of the attribute `merge-key`.
  Bytes keys = {};
  // By the narrower rules of `json_merge`, which take only strict JSON, and any clean merge of lines that is
  // sound.
  bool is_json_merge = false;
  uint32_t marker_size = kMarkerSize;
};

struct MergedByKey {
  // Nothing if the lines should be merged instead.
  std::optional<std::string> text;
  bool is_clean = false;
  // JSON Pointers to where it conflicts.
  std::vector<std::string> pointers = {};
  // Why it has no text, or why it conflicts if that is not simply that the values clash.
  std::string reason = {};
};

// An empty base stands for none. Up to a megabyte, the result is Git's where that is right. Unless `options`
// favor a side, a clash leaves markers around just the lines that it affects.
MergedByKey merge_by_key(const Trio<Bytes>& contents, const KeyMergeRequest& request,
                         const MergeOptions& options);

}  // namespace branchly
