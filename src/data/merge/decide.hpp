// What becomes of one slot. The writer follows these rules, and the check holds its text against them.
#pragma once

#include "data/merge/slot.hpp"

namespace branchly {

struct Decision {
  enum class Take : uint8_t {
    // The version of `side`, which may be none.
    side,
    // The same, but the other side disagrees.
    clash,
    // Both changed a container: see plan_items.
    items,
    // Both changed a string of several lines, whose lines merge.
    lines,
  };

  Take take;
  Side side = kOurs;
  // For `lines`: as it is written, and what it stands for.
  std::string text = {};
  std::string value = {};
};

Decision decide(const Slot& slot, const KeyRules& rules);

// False only for what `json_merge` merges by lines.
bool has_plan(const Versions& containers, const KeyRules& rules);
Plan plan_items(const Versions& containers, const KeyRules& rules);

}  // namespace branchly
