// The nodes of one data file: where they are kept, and how a reader makes them.
#pragma once

#include <deque>
#include <vector>

#include "data/formats/known_items.hpp"

namespace branchly {

// A node takes 120 bytes.
inline constexpr size_t kMostDataValues = 2'000'000;
inline constexpr size_t kDeepestData = 1000;
inline constexpr size_t kLargestDataFile = size_t{128} << 20;

// To a merge, what a program might tell apart is different, such as YAML's 3.1 and 3.10, and what is
// incidental is no value. To a reader, values are those of JSON.
enum class Purpose : uint8_t { read, merge };

// Builds a tree in the order of its text:
//
//   DataNode& list = tree.add();  tree.open(Kind::list, Layout::flow);  tree.add() ...  tree.close();
class DataTree {
 public:
  // Borrows `text`, and the items that it has in common with `similar`, if that is given.
  DataTree(Bytes text, Purpose purpose, const DataTree* similar)
      : text_(text),
        purpose_(purpose),
        known_(similar != nullptr ? &similar->own_items_ : nullptr),
        levels_(1) {}

  Bytes text() const { return text_; }
  Purpose purpose() const { return purpose_; }
  const DataNode& root() const { return levels_.front().items.front(); }
  bool has_repeated_keys() const { return has_repeated_keys_; }

  // The next item of the innermost open container, with every piece empty at `start`. It stays in place until
  // the next is added.
  DataNode& add(size_t start);
  // Adds the next item whole, if the similar tree has it with the same text, and the same first line of the
  // item after it. For formats in which that settles its meaning.
  bool reuse(size_t start);
  // For a text in which it does not.
  void forget_similar() { known_ = nullptr; }
  // Makes the last item a container, whose own items follow.
  void open(DataNode::Kind kind, Layout layout);
  // Returns the container.
  DataNode& close();
  size_t depth() const { return depth_; }
  // Of the innermost open container, so far.
  std::vector<DataNode>& items() { return levels_[depth_].items; }
  DataNode& container() { return levels_[depth_ - 1].items.back(); }

  // These give a node its value. `type` tells apart scalars that JSON has one kind for.
  static void set_scalar(DataNode& node, DataNode::Kind kind, Bytes value, uint64_t type = 0);
  void set_number(DataNode& node, Bytes json);
  // Empties `items`.
  void set_items(DataNode& container, std::vector<DataNode>& items);

  // A copy that lasts as long as the tree.
  Bytes keep(Bytes text) BRANCHLY_BORROWED;
  // Counts values against the limit, beside those that `add` made.
  void count(size_t values);
  // Throws `invalid`, naming the line of that offset.
  [[noreturn]] void fail(size_t offset, Bytes problem) const;

 private:
  struct Level {
    std::vector<DataNode> items;
    // The similar tree's items that are likely to follow the first `placed` of these.
    std::span<const DataNode> ahead;
    size_t placed = 0;
    // How far `nodes_` was filled when the level was opened.
    size_t blocks = 0;
    size_t filled = 0;
  };

  std::span<const DataNode> look_ahead();
  bool borrow_items(DataNode& container, const Level& own);
  void digest_items(DataNode& container, std::vector<DataNode>& items);
  void identify(std::vector<DataNode>& members);
  std::span<const DataNode> keep(std::vector<DataNode>& items);

  Bytes text_;
  Purpose purpose_;
  const KnownItems* known_;
  KnownItems own_items_;
  std::deque<Level> levels_;
  size_t depth_ = 0;
  size_t count_ = 0;
  bool has_repeated_keys_ = false;
  std::string canonical_;
  // Blocks that never grow past their first capacity. The last is being filled.
  std::deque<std::vector<DataNode>> nodes_;
  std::deque<std::vector<char>> texts_;
  std::deque<std::vector<DataNode>> long_runs_;
};

}  // namespace branchly
