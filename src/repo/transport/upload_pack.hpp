#pragma once

#include "base/byte_source.hpp"
#include "base/chunk_stream.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

// Answers one request of a clone or fetch. Throws `invalid` if it is malformed; one that cannot be met
// gets an ERR packet. The stream borrows the repository.
std::unique_ptr<ChunkStream> upload_pack(Repository& repo, ByteSource& request);

}  // namespace branchly
