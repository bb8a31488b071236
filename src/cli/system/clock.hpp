#pragma once

#include <chrono>
#include <functional>

namespace branchly::cli {

using Clock = std::chrono::steady_clock;

// Whether the work is no longer wanted, as when a request's client has left. Every wait asks at this
// interval.
using Gone = std::function<bool()>;
inline constexpr std::chrono::milliseconds kGoneInterval{100};

}  // namespace branchly::cli
