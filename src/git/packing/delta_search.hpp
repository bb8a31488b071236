// Finding bases for the objects of a plan that have no stored delta to copy.
#pragma once

#include <deque>
#include <unordered_map>

#include "git/pack/delta.hpp"
#include "git/packing/plan.hpp"

namespace branchly {

// Lines up the versions of each path, newest first, and tries each object against the few before it. Objects
// of any size are searched. Besides the object at hand it holds one large base at most, and reads others
// again.
class DeltaSearch {
 public:
  // A thorough search looks wider, and also at stored whole objects that have a hint.
  DeltaSearch(PackPlan& plan, bool thorough);

  // Does a bounded amount of work. False once there is none left.
  bool advance();
  size_t done() const { return next_; }
  size_t total() const { return candidates_.size(); }

  // The delta for an entry that the search gave a base.
  std::string take_delta(uint32_t number);

 private:
  struct Candidate {
    ObjectType type;
    uint64_t name_ending;
    uint64_t path_hash;
    uint32_t sequence;
    uint32_t number;
  };
  struct Base {
    uint32_t number;
    uint32_t depth;
    uint64_t size;
    // Absent until it is needed, and again once it has been let go.
    SharedBytes content = {};
    std::optional<DeltaEncoder> encoder = {};

    void let_go() {
      encoder.reset();
      content = {};
    }
  };
  // One object's search for its base.
  struct Trial {
    const PlannedEntry& entry;
    SharedBytes content;
    // What a delta must beat: the best one's size, weighted by how much depth it uses up.
    double cost;
    // How many more bases may be read for it.
    int reads_left = 2;
    Base* base = nullptr;
    std::string delta = {};
  };

  void list_candidates(bool thorough);
  std::optional<Base> settled_base(const ObjectId& id);
  std::optional<Base> stored_ancestor(const PlannedEntry& entry);
  void begin_path();
  size_t search(uint32_t number);
  void consider(Base& base, Trial& trial);
  void let_large_bases_go();
  void add_to_window(Base base);

  PackPlan& plan_;
  size_t window_size_;
  std::vector<Candidate> candidates_;
  // By entry: whether it is a candidate that has yet to be searched.
  std::vector<bool> is_pending_;
  size_t next_ = 0;
  std::deque<Base> window_;
  // The start of the current chain. When that chain is as deep as it may get, the next one starts from here.
  std::optional<Base> anchor_;
  std::unordered_map<uint32_t, std::string> deltas_;
  size_t kept_bytes_ = 0;
};

}  // namespace branchly
