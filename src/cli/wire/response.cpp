#include "cli/wire/response.hpp"

#include "base/error.hpp"
#include "base/packet_line.hpp"
#include "base/text.hpp"

namespace branchly::cli::wire {

void fail_response(Bytes problem) { fail_invalid(concat("the host's answer is malformed: ", problem)); }

std::string hosts_words(Bytes text) {
  constexpr size_t kLongest = 1000;
  std::string words;
  for (text = text.substr(0, kLongest); !text.empty(); text.remove_prefix(1)) {
    // UTF-8 has a second range of control characters.
    const bool is_high_control = text.size() > 1 && text[0] == '\xc2' && (byte_at(text, 1) & 0xe0) == 0x80;
    if (is_high_control) text.remove_prefix(1);
    const bool is_gap = is_high_control || byte_at(text, 0) <= ' ' || text[0] == 0x7f;
    if (!is_gap || !words.ends_with(' ')) words += is_gap ? ' ' : text[0];
  }
  return escape_text(trimmed(words));
}

bool Response::fill(size_t size) {
  while (unread().size() < size) {
    buffer_.erase(0, std::exchange(taken_, 0));
    const Bytes more = receive_();
    if (more.empty()) return false;
    buffer_ += more;
  }
  return true;
}

bool Response::next() {
  const auto require = [&](size_t size) {
    if (!fill(size)) fail_invalid("the host hung up before the end of its answer");
  };
  packet_ = {};
  require(kPacketLengthSize);
  const auto length = parse_packet_length(unread().substr(0, kPacketLengthSize));
  if (!length) fail_response(concat("\"", hosts_words(unread().substr(0, 200)), "\" is not Git's protocol"));
  const size_t size = std::max(*length, kPacketLengthSize);
  require(size);
  packet_ = unread().substr(kPacketLengthSize, size - kPacketLengthSize);
  taken_ += size;
  if (packet_.starts_with("ERR ")) fail_invalid("the host says: " + hosts_words(packet_.substr(4)));
  return *length >= kPacketLengthSize;
}

void Response::pass_on_rest(ByteSink sink) {
  for (; fill(1); taken_ = buffer_.size()) sink(unread());
}

void Response::demultiplex(ByteSink data, ByteSink messages) {
  while (next()) {
    Bytes payload = packet_;
    if (take_prefix(payload, "\1")) {
      data(payload);
    } else if (take_prefix(payload, "\2")) {
      messages(payload);
    } else if (take_prefix(payload, "\3")) {
      fail_invalid("the host says: " + hosts_words(payload));
    } else {
      fail_response("a packet is on no band");
    }
  }
}

}  // namespace branchly::cli::wire
