// Standard input and output, which lead to git.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"
#include "base/packet_line.hpp"

namespace branchly::cli::remote {

// Without its newline. Nothing once git has hung up.
std::optional<std::string> read_command();

// Appends packets up to and including a flush. False if git hangs up before the first; throws if it does
// later.
bool read_section(std::string& to);

// What git has sent so far, once that is anything. Empty if it has hung up. It lasts until the next read.
Bytes read_some();

void send(Bytes bytes);

// Takes a packet off the front of `from` and returns its payload, which is empty for a flush.
Bytes take_packet(Bytes& from);

}  // namespace branchly::cli::remote
