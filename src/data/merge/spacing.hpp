// Comments and blanks between the items of a container that is being merged.
#pragma once

#include "data/merge/splicer.hpp"

namespace branchly {

// A lead without the blanks that only place its item. Empty if it has no comment.
Bytes comments_in(Bytes lead BRANCHLY_BORROWED, Layout layout);

// The blanks before an item of a flow, which differ between the first and the rest in `{"a": 1, "b": 2}`.
Snippet flow_spacing(const Versions& containers, Versions item, bool is_first);

bool has_trailing_comma(const Versions& containers);

// A comment belongs to the item below it, so one that stays in place while each side puts another item under
// it shows up in two leads. This lets only the first through.
class StandingComment {
 public:
  StandingComment() = default;
  // `lead` is the base's, at a place where the sides have `ours` and `theirs` for it.
  StandingComment(Bytes lead, Bytes ours, Bytes theirs, Layout layout);

  Snippet filter(Snippet lead);

 private:
  Bytes comment_;
  bool is_written_ = false;
};

}  // namespace branchly
