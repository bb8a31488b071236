// A request's body: kept as it was sent until all of it is here, then read back decoded.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "cli/gateway/request.hpp"
#include "cli/gateway/spool.hpp"

struct z_stream_s;

namespace branchly::cli::serve {

// Throws Refusal unless the body has this media type, and is either plain or gzipped.
bool is_gzipped(const RequestHead& head, Bytes media_type);

// Failures throw Refusal.
class Body {
 public:
  // How much goes to the database at a time.
  static constexpr size_t kFeedSize = 1 << 20;

  // `limit` bounds its size, both as sent and as decoded.
  Body(SpoolSpace& space, bool gzip, uint64_t limit);

  // Refuses a body that is announced as too large.
  void expect(uint64_t size) const;
  void append(Bytes bytes);
  // The next `most` bytes; fewer only at the end.
  std::string read(size_t most);

 private:
  size_t inflate_into(char* to, size_t most);

  Spool spool_;
  const uint64_t limit_;
  uint64_t received_ = 0;
  uint64_t decoded_ = 0;
  std::unique_ptr<z_stream_s, void (*)(z_stream_s*)> gzip_;
  std::string gzip_input_;
  bool inside_member_ = true;
};

}  // namespace branchly::cli::serve
