// Pairing and ordering the elements of a list that has no key.
#pragma once

#include "data/merge/slot.hpp"

namespace branchly {

// Changes merge unless they overlap, add different elements at one place, or put one element in twice where
// no side has any twice.
Plan plan_by_element(const Versions& lists, Side winner);

}  // namespace branchly
