// What a Git host answers, packet by packet. None of it is trusted.
#pragma once

#include <functional>
#include <string>

#include "base/byte_source.hpp"

namespace branchly::cli::wire {

class Response {
 public:
  // `receive` gives the next bytes, and none at the end.
  explicit Response(std::function<Bytes()> receive) : receive_(std::move(receive)) {}

  // False at a flush or a delimiter. Throws `invalid` for bad framing, at the end, and for an ERR packet.
  bool next();
  // These last until the next call. A line has no final newline.
  Bytes packet() const BRANCHLY_BORROWED { return packet_; }
  Bytes line() const BRANCHLY_BORROWED {
    return packet_.substr(0, packet_.size() - (packet_.ends_with('\n') ? 1 : 0));
  }

  // That much of what follows, unless it ends first. The last packet does not outlast this.
  Bytes peek(size_t size) BRANCHLY_BORROWED {
    fill(size);
    return unread().substr(0, size);
  }
  // All that follows, which is not in packets.
  void pass_on_rest(ByteSink sink);
  // The packets up to a flush: band 1 goes to `data`, and band 2 to `messages`. Band 3 throws.
  void demultiplex(ByteSink data, ByteSink messages);

 private:
  Bytes unread() const { return Bytes(buffer_).substr(taken_); }
  bool fill(size_t size);

  std::function<Bytes()> receive_;
  std::string buffer_;
  size_t taken_ = 0;
  Bytes packet_;
};

[[noreturn]] void fail_response(Bytes problem);

// As one line of valid text, of at most 1,000 of its bytes, that can do nothing to a terminal.
std::string hosts_words(Bytes text);

}  // namespace branchly::cli::wire
