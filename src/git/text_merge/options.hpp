#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "git/diff/text_rules.hpp"

namespace branchly {

// What to do where both sides changed the same lines. `ours` and `theirs` also decide binary files and
// symlinks. None of them decides a conflict over a path, such as an edit against a deletion.
enum class Favor : uint8_t { markers, ours, theirs, both };

struct MergeOptions {
  // Written after the markers, and after `~` in the name of a file that has to make way.
  std::string ours_label = "ours";
  std::string theirs_label = "theirs";
  std::string base_label = "base";
  // `both` is Git's "union".
  Favor favor = Favor::markers;
  // Git's diff3 style: markers enclose the base's lines too.
  bool show_base = false;
  // Merges `.json` files by structure where their lines do not merge.
  bool json = false;
  // Merges every data file by key, or none. If not given, those whose attributes name their format.
  std::optional<bool> by_key = {};
  TextRules rules = {};
  // Applies the attributes `text` and `eol` to the versions of a file before they are merged.
  bool normalize = false;

  bool favors_a_side() const { return favor == Favor::ours || favor == Favor::theirs; }
};

}  // namespace branchly
