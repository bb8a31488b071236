#include "base/literal_search.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// The compiler maps these to SSE2 or NEON.
using ByteLanes = uint8_t __attribute__((vector_size(16)));

ByteLanes load_lanes(const char* from) {
  ByteLanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

}  // namespace

LiteralSearch::LiteralSearch(Bytes literal, bool ignore_case)
    : literal_(ignore_case ? ascii_lower(literal) : std::string(literal)), ignore_case_(ignore_case) {}

bool LiteralSearch::is_at(const char* place) const {
  check_interrupts();
  if (!ignore_case_) return std::memcmp(place, literal_.data(), literal_.size()) == 0;
  return std::equal(literal_.begin(), literal_.end(), place,
                    [](char wanted, char c) { return wanted == ascii_lower(c); });
}

// Only a place with the right first and last byte is compared. Setting the bit of case lets a few more
// through.
bool LiteralSearch::occurs_in(Bytes text) const {
  if (text.size() < literal_.size()) return false;
  const size_t last = literal_.size() - 1;
  const size_t places = text.size() - last;
  const uint8_t fold = ignore_case_ ? 0x20 : 0;
  const auto first_byte = static_cast<uint8_t>(literal_.front() | fold);
  const auto last_byte = static_cast<uint8_t>(literal_.back() | fold);
  size_t at = 0;
  for (; at + sizeof(ByteLanes) <= places; at += sizeof(ByteLanes)) {
    const auto hits =
        ((load_lanes(&text[at]) | fold) == first_byte) & ((load_lanes(&text[at + last]) | fold) == last_byte);
    uint64_t halves[2];
    std::memcpy(halves, &hits, sizeof halves);
    for (size_t lane = 0; (halves[0] | halves[1]) != 0 && lane < sizeof(ByteLanes); ++lane) {
      if (hits[lane] != 0 && is_at(&text[at + lane])) return true;
    }
  }
  for (; at < places; ++at) {
    if ((byte_at(text, at) | fold) == first_byte && is_at(&text[at])) return true;
  }
  return false;
}

}  // namespace branchly
