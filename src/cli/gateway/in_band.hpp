// Git shows its user the body of a refused GET, but of a refused POST only the status. So it is told of such
// a failure in its own protocol, under status 200.
#pragma once

#include "base/bytes.hpp"

namespace branchly::cli::serve {

// An empty packet of data, for a client that has asked for side bands.
inline constexpr Bytes kKeepAlive = "0005\1";

// Whether a request that starts so will read side bands in its answer.
bool asks_for_side_band(Bytes start);

// The packet that ends a fetch before its pack has begun.
std::string error_packet(Bytes message);
// The one that ends a pack, or a push.
std::string error_band(Bytes message);

}  // namespace branchly::cli::serve
