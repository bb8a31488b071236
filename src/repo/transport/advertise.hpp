// Telling a Git client which refs and capabilities there are.
#pragma once

#include "git/protocol/upload_request.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

enum class Service : uint8_t { upload_pack, receive_pack };

// The body of the answer to `GET info/refs?service=…`.
std::string advertise(Repository& repo, Service service, int version);

// The answer to version 2's ls-refs.
std::string list_refs_response(Repository& repo, ListRefsRequest request);

}  // namespace branchly
