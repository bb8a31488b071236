#pragma once

#include <array>
#include <cstdint>

namespace branchly {

// The three inputs of a merge, as indexes into a Trio.
enum Side : uint8_t { kBase, kOurs, kTheirs };

template <typename T>
using Trio = std::array<T, 3>;

inline constexpr Trio<Side> kAllSides = {kBase, kOurs, kTheirs};
inline constexpr std::array<Side, 2> kBothSides = {kOurs, kTheirs};

constexpr Side opposite(Side side) { return side == kOurs ? kTheirs : kOurs; }

}  // namespace branchly
