// Git's pkt-line framing, and the sidebands on top of it.
#pragma once

#include <string>

#include "base/byte_source.hpp"
#include "base/object_id.hpp"
#include "base/packet_line.hpp"

namespace branchly {

class PacketReader {
 public:
  enum class Kind : uint8_t { line, flush, delimiter, end };

  explicit PacketReader(ByteSource& source) : source_(source) {}

  // Throws `invalid` for bad framing.
  Kind next();
  // False at a flush. Throws `invalid` at anything else that is not a line.
  bool next_line();
  // Without its final newline; valid until the source is read again.
  Bytes line() const { return line_; }
  // Of the first byte after the last packet read.
  uint64_t offset() const { return offset_; }

 private:
  ByteSource& source_;
  uint64_t offset_ = 0;
  Bytes line_;
};

[[noreturn]] void fail_request(Bytes problem);

// Throws `invalid`. The all-zero id gives "no object".
ObjectId parse_request_id(Bytes hex, ObjectFormat format);

// A user's text made safe to stand in one line: control characters become spaces, and the length is bounded.
std::string one_line(Bytes text);

// How a response's pack data and messages share the connection.
class Sideband {
 public:
  enum class Size : uint8_t { none, small, large };

  explicit Sideband(Size size) : size_(size) {}

  void append_data(std::string& out, Bytes data) const;
  // Without a sideband these two send nothing.
  void append_message(std::string& out, Bytes text) const { append(out, '\2', text); }
  void append_keep_alive(std::string& out) const;
  void append_end(std::string& out) const;

 private:
  void append(std::string& out, char band, Bytes bytes) const;

  Size size_;
};

}  // namespace branchly
