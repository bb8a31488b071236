// Histories that arrive as a fast-import stream.
#pragma once

#include "base/byte_source.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

// Stores the stream's objects, then sets its refs and returns how many it names. Unless `force`, a branch may
// only move forward, and no ref may be deleted or otherwise replaced. A stream has no format of its own, so
// it takes `format`, or else the repository's.
size_t import_stream(Repository& repo, ByteSource& stream, bool force,
                     std::optional<ObjectFormat> format = {});

}  // namespace branchly
