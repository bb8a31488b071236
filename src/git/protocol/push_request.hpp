// What a client sends to git-receive-pack, and the report that it gets back.
#pragma once

#include <vector>

#include "git/protocol/packet.hpp"

namespace branchly {

struct PushCommand {
  // As sent: not yet checked.
  std::string ref;
  ObjectId old_id;
  ObjectId new_id;
  // Why, if it was refused.
  std::optional<std::string> refusal = {};
};

struct PushRequest {
  std::vector<PushCommand> commands;
  ObjectFormat format = ObjectFormat::sha1;
  std::vector<std::string> options;
  bool is_from_shallow_clone = false;
  bool atomic = false;
  bool wants_report = false;
  Sideband::Size sideband = Sideband::Size::none;
  // Nothing if the push only deletes.
  std::optional<uint64_t> pack_offset;
};

// Throws `invalid` or `limit`.
PushRequest parse_push_request(ByteSource& request);

// `unpack_error` is empty if the pack was taken. `messages` are shown to the person who pushed.
std::string format_push_report(const PushRequest& push, Bytes unpack_error,
                               const std::vector<std::string>& messages);

}  // namespace branchly
