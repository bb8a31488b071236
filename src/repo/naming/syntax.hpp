// Finding the parts of a revision, whose braces may hold anything.
#pragma once

#include <optional>

#include "base/bytes.hpp"

namespace branchly {

// The "}" that closes a "{" just before `text`, or npos.
size_t find_closing_brace(Bytes text);

// The first `wanted` that is not within "@{...}" or "^{...}", nor in the text of ":/text".
size_t find_outside_braces(Bytes revision, Bytes wanted, size_t from = 0);

// "a..b" or "a...b". A side that is left out is HEAD.
struct RevisionRange {
  Bytes left;
  Bytes right;
  bool is_symmetric;
};

std::optional<RevisionRange> split_range(Bytes revisions);

// "a^!", "a^@", or "a^-" with an optional number.
struct ParentShorthand {
  Bytes revision;
  char sign;
  Bytes number;
};

std::optional<ParentShorthand> split_parent_shorthand(Bytes revisions);

}  // namespace branchly
