// Merging a table's columns and its separator, ahead of its rows.
#pragma once

#include "data/merge/slot.hpp"

namespace branchly {

struct MergedColumns {
  // Each version with the merged header, and its cells moved to match.
  Trio<std::string> texts;
  // Each version's own columns, under their merged names.
  Trio<std::vector<std::string>> names;
  // A column that the sides gave two names. The winner's was taken.
  std::optional<std::string> renamed_twice;
};

// Whether the versions differ in their columns or their separator. The base may be null.
bool columns_differ(const Trio<const DataFile*>& tables);

// A column counts as renamed if a new one stands in its place with at least half of its values. Nothing if
// the table would have too many cells, or no column.
std::optional<MergedColumns> merge_columns(const Trio<const DataFile*>& tables, Side winner);

}  // namespace branchly
