// The graph part of a stored pack: what walks need to know of its commits, without inflating anything.
#pragma once

#include "base/id_map.hpp"
#include "git/pack/pages.hpp"

namespace branchly {

// A link is a number that names an object. For a parent it is the commit's number in this graph, and for
// anything else the entry's rank. Past those, numbers go on into a list of foreign ids: objects that the
// repository holds outside this pack.
struct GraphCommit {
  static constexpr uint32_t kNoParent = UINT32_MAX;
  // In place of the second parent, when there are three or more: read the commit itself.
  static constexpr uint32_t kManyParents = UINT32_MAX - 1;

  uint32_t rank = 0;
  uint32_t tree = 0;
  std::array<uint32_t, 2> parents{kNoParent, kNoParent};
  uint64_t time = 0;
  CommitMeasures measures;
};

// A graph that is being made. Its commits come by rank, and may get their lists in any order.
class NewGraph {
 public:
  struct Commit : GraphCommit {
    // Linked as a parent is.
    uint32_t tag_anchor = kNoParent;
  };

  Commit& add();
  Commit& operator[](size_t number) { return rows_[number].commit; }
  size_t size() const { return rows_.size(); }
  // `introduced` links to the trees and blobs that no parent has at the same path. It is sorted on the way.
  void set_lists(size_t number, Bytes path_filter, std::span<uint32_t> introduced);

  void write(PartWriter& out, const IdSet& foreign) const;

 private:
  struct Row {
    Commit commit;
    // In lists_, the filter and then the links.
    uint64_t start = 0;
    uint32_t filter_size = 0;
    uint32_t links_size = 0;
  };

  SpillVector<Row> rows_;
  SpillVector<char> lists_;
};

class PackGraph {
 public:
  PackGraph(StorageAdapter& storage, ObjectCache& cache, const PackInfo& pack, ObjectFormat format);

  uint32_t size() const { return count_; }
  // Of the commit with that rank in the pack.
  uint32_t number_of(uint32_t rank);
  GraphCommit commit(uint32_t number);
  uint32_t tag_anchor(uint32_t number);
  ObjectId foreign_id(uint32_t number);
  // Valid until the next call.
  Bytes path_filter(uint32_t number) BRANCHLY_BORROWED;
  void for_each_introduced(uint32_t number, FunctionRef<void(uint32_t link)> visit);

 private:
  const char* record(uint32_t number);
  Bytes slice(uint32_t number, size_t end_field, uint64_t section);

  // Two readers, so that stepping through records and their lists does not make each lose its page.
  PartReader records_;
  PartReader lists_;
  size_t id_size_;
  uint32_t count_ = 0;
  uint64_t anchors_offset_ = 0;
  uint64_t foreign_offset_ = 0;
  uint64_t filters_offset_ = 0;
  uint64_t introduced_offset_ = 0;
};

}  // namespace branchly
