// Finding bases for the objects of a plan that have no stored delta to copy.
#pragma once

#include <deque>
#include <unordered_map>

#include "git/pack/delta.hpp"
#include "git/packing/plan.hpp"

namespace branchly {

// Lines up the versions of each path, newest first, and tries each object against the few before it.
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
    SharedBytes content;
    std::optional<DeltaEncoder> encoder = {};
  };
  struct Choice {
    Base* base = nullptr;
    std::string delta;
    // What a rival must beat: the delta's size, weighted by how much depth it uses up.
    double cost = 0;
  };

  void begin_path();
  size_t search(uint32_t number);
  static void consider(Base& base, const PlannedEntry& entry, Bytes target, Choice& best);

  PackPlan& plan_;
  size_t window_size_;
  std::vector<Candidate> candidates_;
  std::vector<bool> is_candidate_;
  size_t next_ = 0;
  std::deque<Base> window_;
  // The start of the current chain. When that chain is as deep as it may get, the next one starts from here.
  std::optional<Base> anchor_;
  std::unordered_map<uint32_t, std::string> deltas_;
  size_t kept_bytes_ = 0;
};

}  // namespace branchly
