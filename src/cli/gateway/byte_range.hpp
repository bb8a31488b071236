// The Range header, and the validators beside it, as RFC 9110 has them.
#pragma once

#include "base/chunk_stream.hpp"
#include "cli/gateway/request.hpp"

namespace branchly::cli::serve {

// `etag` has its quotes.
bool client_has(const RequestHead& head, Bytes etag);

// Nothing if the whole is to be sent: for no range, several, a malformed one, or one of another version.
// `size` is asked only if there is a range. Throws Refusal for one that lies past the end.
std::optional<ByteRange> wanted_range(const RequestHead& head, Bytes etag, FunctionRef<uint64_t()> size);

}  // namespace branchly::cli::serve
