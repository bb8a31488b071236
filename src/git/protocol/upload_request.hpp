// What a client sends to git-upload-pack, in any version of the protocol.
#pragma once

#include <variant>

#include "git/packing/selection.hpp"
#include "git/protocol/packet.hpp"

namespace branchly {

// The highest version that a Git-Protocol header offers; a bare number works too. 0 if it names none.
int protocol_version(Bytes header);

struct ListRefsRequest {
  bool symrefs = false;
  bool peel = false;
  bool unborn = false;
  // None means every ref.
  std::vector<std::string> prefixes;
};

struct FetchRequest {
  // How versions 0 and 1 acknowledge common commits.
  enum class Acks : uint8_t { first_only, each, detailed };

  bool deepens() const { return depth > 0 || since || !excluded.empty(); }

  bool version_2 = false;
  std::vector<ObjectId> wants;
  std::vector<ObjectId> haves;
  // False for the opening round of a shallow fetch in version 0, which asks only for the boundary.
  bool negotiates = true;
  bool done = false;
  // Whether the pack may follow as soon as the server has seen enough.
  bool may_finish_early = false;
  Acks acks = Acks::first_only;

  // The commits at which the client's history is cut, and where it wants the cut to be.
  std::vector<ObjectId> shallow;
  uint32_t depth = 0;
  bool depth_is_relative = false;
  std::optional<uint64_t> since;
  std::vector<std::string> excluded;

  ObjectFilter filter;
  bool thin = false;
  bool offset_deltas = false;
  bool include_tags = false;
  bool progress = true;
  Sideband::Size sideband = Sideband::Size::none;
};

// Nothing for a request that asks for nothing.
using UploadRequest = std::variant<std::monostate, ListRefsRequest, FetchRequest>;

// The version shows in the request itself. Throws `invalid`.
UploadRequest parse_upload_request(ByteSource& request, ObjectFormat format);

}  // namespace branchly
