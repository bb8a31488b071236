// The lines beside a log, which show where history parts and joins.
#pragma once

#include "cli/pages/model.hpp"

namespace branchly::cli::pages {

// Each lane waits for one commit. A line that finds no free lane is left out.
class Graph {
 public:
  // From state(), to go on where the last page ended.
  explicit Graph(Bytes state);

  // Gives the next row its "strokes", "dot" and "graph_width", for an SVG as high as the row. `parents` are
  // parted by spaces.
  void draw(Bytes id, Bytes parents, Model& row);
  std::string state() const;

 private:
  // The lane that waits for `key`, or else a free one.
  std::optional<size_t> lane_for(Bytes key);

  // The first digits of each id; empty for a free lane.
  std::vector<std::string> lanes_;
  // A commit whose clock ran ahead comes before its child, and must not be waited for.
  std::vector<std::string> drawn_;
};

}  // namespace branchly::cli::pages
