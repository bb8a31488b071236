#pragma once

#include "base/byte_source.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

// Takes a push, and returns the report for the client, to be sent once the transaction has committed.
// Refusals are in the report; a push in which no ref moves leaves no object. Throws `invalid` if the
// commands cannot be read.
std::string receive_pack(Repository& repo, ByteSource& request);

}  // namespace branchly
