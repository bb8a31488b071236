// The zlib streams inside a pack.
#pragma once

#include <string>

#include "base/byte_source.hpp"

namespace branchly {

enum class Effort : uint8_t {
  // Takes about half the time, for output that a client is waiting for and will not keep as it is.
  quick,
  // Git's level for content of a few megabytes, and the quick one beyond that.
  usual,
  // Git's level at any size, for content that is to be stored.
  full,
};

void append_deflated(std::string& to, Bytes content, Effort effort = Effort::usual);

// A zlib stream without its header and checksum, as gzip and zip hold it.
inline Bytes raw_deflate(Bytes stream BRANCHLY_BORROWED) { return stream.substr(2, stream.size() - 6); }

struct Inflated {
  SharedBytes content;
  // The offset just after the stream.
  uint64_t end;
};

// Inflates the stream at `offset`, which must end by `limit` and hold exactly `size` bytes. Throws
// `invalid` otherwise.
Inflated inflate_at(ByteSource& source, uint64_t offset, uint64_t limit, size_t size);

// Passes on what the stream at `offset` holds, in pieces. Throws `invalid` unless it ends by `limit`.
void inflate_in_pieces(ByteSource& source, uint64_t offset, uint64_t limit, ByteSink sink);

// The first `size` bytes that the stream holds, or all of them if there are fewer.
std::string inflate_start(ByteSource& source, uint64_t offset, uint64_t limit, size_t size);

}  // namespace branchly
