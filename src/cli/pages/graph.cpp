#include "cli/pages/graph.hpp"

#include <algorithm>

namespace branchly::cli::pages {
namespace {

constexpr size_t kMostLanes = 48;
constexpr size_t kKeyDigits = 10;
// In pixels. style.css has the height too.
constexpr size_t kLaneWidth = 10;
constexpr size_t kRowHeight = 52;
constexpr size_t kColours = 6;

std::string lane_x(size_t lane) { return std::to_string(lane * kLaneWidth + kLaneWidth / 2); }

// From one lane at `top` to another at `bottom`, leaving and arriving upright.
void add_stroke(Model& row, size_t colour, std::pair<size_t, size_t> lanes, size_t top, size_t bottom) {
  const std::string from = lane_x(lanes.first);
  const std::string to = lane_x(lanes.second);
  const std::string middle = std::to_string((top + bottom) / 2);
  row.add("strokes")
      .set("colour", std::to_string(colour % kColours))
      .set("shape", concat("M", from, " ", std::to_string(top), "C", from, " ", middle, " ", to, " ", middle,
                           " ", to, " ", std::to_string(bottom)));
}

}  // namespace

Graph::Graph(Bytes state) {
  while (!state.empty() && lanes_.size() < kMostLanes)
    lanes_.emplace_back(take_until(state, '.').substr(0, kKeyDigits));
}

std::optional<size_t> Graph::lane_for(Bytes key) {
  for (const Bytes wanted : {key, Bytes()}) {
    if (const auto found = std::find(lanes_.begin(), lanes_.end(), wanted); found != lanes_.end())
      return found - lanes_.begin();
  }
  if (lanes_.size() == kMostLanes) return std::nullopt;
  lanes_.emplace_back();
  return lanes_.size() - 1;
}

void Graph::draw(Bytes id, Bytes parents, Model& row) {
  constexpr size_t kMiddle = kRowHeight / 2;
  const std::string key(id.substr(0, kKeyDigits));
  const size_t own = lane_for(key).value_or(kMostLanes - 1);
  if (lanes_[own] != key) lanes_[own].clear();
  for (size_t lane = 0; lane < lanes_.size(); ++lane) {
    if (lanes_[lane] == key) {
      add_stroke(row, lane, {lane, own}, 0, kMiddle);
      lanes_[lane].clear();
    } else if (!lanes_[lane].empty()) {
      add_stroke(row, lane, {lane, lane}, 0, kRowHeight);
    }
  }
  for (size_t count = 0; !parents.empty() && count < kMostLanes; ++count) {
    const Bytes parent = take_until(parents, ' ').substr(0, kKeyDigits);
    if (std::find(drawn_.begin(), drawn_.end(), parent) != drawn_.end()) continue;
    // The first parent stays in the lane, so that a branch runs straight, unless that would only double a
    // line to its left.
    const auto waiting =
        static_cast<size_t>(std::find(lanes_.begin(), lanes_.end(), parent) - lanes_.begin());
    const auto lane = count == 0 ? std::min(own, waiting) : lane_for(parent);
    if (!lane) continue;
    lanes_[*lane] = parent;
    add_stroke(row, std::max(own, *lane), {own, *lane}, kMiddle, kRowHeight);
  }
  drawn_.push_back(key);
  row.set("graph_width", std::to_string(lanes_.size() * kLaneWidth));
  while (!lanes_.empty() && lanes_.back().empty()) lanes_.pop_back();
  row.add("dot")
      .set("colour", std::to_string(own % kColours))
      .set("x", lane_x(own))
      .set("y", std::to_string(kMiddle));
}

std::string Graph::state() const {
  std::string state;
  for (const std::string& key : lanes_) state += key + ".";
  return state;
}

}  // namespace branchly::cli::pages
