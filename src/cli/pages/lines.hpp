// Lines of users' text, as a page shows them.
#pragma once

#include <string>

#include "base/bytes.hpp"

namespace branchly::cli::pages {

// Without a final carriage return, and cut between two characters if it is very long.
inline std::string shown_line(Bytes line) {
  constexpr size_t kLongest = 2000;
  if (line.ends_with('\r')) line.remove_suffix(1);
  if (line.size() <= kLongest) return std::string(line);
  size_t end = kLongest;
  while (end > kLongest - 3 && (byte_at(line, end) & 0xc0) == 0x80) --end;
  return concat(line.substr(0, end), "…");
}

inline constexpr uint64_t kLinesInPage = 1000;

}  // namespace branchly::cli::pages
