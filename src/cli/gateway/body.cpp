#include "cli/gateway/body.hpp"

#include <zlib.h>

#include <algorithm>

#include "base/text.hpp"
#include "cli/gateway/refusal.hpp"

namespace branchly::cli::serve {
namespace {

constexpr size_t kBodyStep = 64 << 10;

z_stream* open_gzip() {
  constexpr int kGzipWindow = MAX_WBITS + 16;
  auto stream = std::make_unique<z_stream>();
  if (inflateInit2(stream.get(), kGzipWindow) != Z_OK) throw std::bad_alloc();
  return stream.release();
}

void close_gzip(z_stream* stream) {
  inflateEnd(stream);
  delete stream;
}

}  // namespace

bool is_gzipped(const RequestHead& head, Bytes media_type) {
  // A web page cannot send such a type to another site unasked, so the check also stops forged requests.
  if (head.content_type() != media_type)
    throw Refusal(Status::unsupported_media_type, concat("the content type must be ", media_type));
  const std::string encoding = ascii_lower(head.header("Content-Encoding").value_or("identity"));
  if (encoding != "gzip" && encoding != "x-gzip" && encoding != "identity")
    throw Refusal(Status::unsupported_media_type, "the content encoding must be gzip, or none");
  return encoding != "identity";
}

Body::Body(SpoolSpace& space, bool gzip, uint64_t limit)
    : spool_(space), limit_(limit), gzip_(gzip ? open_gzip() : nullptr, close_gzip) {}

void Body::expect(uint64_t size) const {
  if (size <= limit_) return;
  throw Refusal(Status::too_large, concat("the request has at least ", std::to_string(size),
                                          " bytes, and the maximum is ", std::to_string(limit_)));
}

void Body::append(Bytes bytes) {
  expect(received_ += bytes.size());
  if (!spool_.append(bytes)) {
    throw Refusal(Status::unavailable, "the gateway has no room for the request; try again",
                  "--spool-size is used up");
  }
}

std::string Body::read(size_t most) {
  std::string bytes;
  while (bytes.size() < most) {
    const size_t had = bytes.size();
    const size_t room = std::min(most - had, kBodyStep);
    bytes.resize(had + room);
    const size_t count = gzip_ ? inflate_into(&bytes[had], room) : spool_.take(&bytes[had], room);
    bytes.resize(had + count);
    if (count == 0) break;
    expect(decoded_ += count);
  }
  return bytes;
}

size_t Body::inflate_into(char* to, size_t most) {
  z_stream& stream = *gzip_;
  stream.next_out = reinterpret_cast<Bytef*>(to);
  stream.avail_out = most;
  while (stream.avail_out == most) {
    if (stream.avail_in == 0) {
      gzip_input_.resize(kBodyStep);
      stream.next_in = reinterpret_cast<Bytef*>(gzip_input_.data());
      stream.avail_in = spool_.take(gzip_input_.data(), gzip_input_.size());
    }
    if (stream.avail_in == 0 && !inside_member_) break;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      throw Refusal(Status::bad_request, "the request's gzip data is damaged or cut short");
    }
    // A gzip file may be several members, end to end.
    inside_member_ = status == Z_OK;
    if (!inside_member_) inflateReset(&stream);
  }
  return most - stream.avail_out;
}

}  // namespace branchly::cli::serve
