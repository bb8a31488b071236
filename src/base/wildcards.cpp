#include "base/wildcards.hpp"

#include "base/interrupt.hpp"

namespace branchly {

bool matches_pattern(Bytes pattern, Bytes text) {
  // After a mismatch, only the last star needs to take more.
  size_t after_star = Bytes::npos;
  size_t taken_to = 0;
  size_t at = 0;
  for (size_t in_text = 0; in_text < text.size();) {
    check_interrupts();
    if (at < pattern.size() && pattern[at] == '*') {
      after_star = ++at;
      taken_to = in_text;
    } else if (at < pattern.size() && (pattern[at] == '?' || pattern[at] == text[in_text])) {
      ++at;
      ++in_text;
    } else if (after_star != Bytes::npos) {
      at = after_star;
      in_text = ++taken_to;
    } else {
      return false;
    }
  }
  return pattern.find_first_not_of('*', at) == Bytes::npos;
}

}  // namespace branchly
