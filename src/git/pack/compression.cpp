#include "git/pack/compression.hpp"

#include <libdeflate.h>
#define ZLIB_CONST
#include <zlib.h>

#include <optional>

#include "base/error.hpp"

namespace branchly {
namespace {

// libdeflate is much faster than zlib but takes whole buffers. Past this size zlib streams instead, which
// bounds both memory and the time between checks for interrupts.
constexpr size_t kWholeBuffer = 4 << 20;
constexpr size_t kPiece = 128 << 10;

template <typename T>
T* required(T* allocated) {
  if (allocated == nullptr) throw std::bad_alloc();
  return allocated;
}

template <int (*End)(z_streamp)>
struct Stream : z_stream {
  Stream() : z_stream{} {}
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;
  ~Stream() { End(this); }

  void feed(Bytes input) {
    next_in = reinterpret_cast<const Bytef*>(input.data());
    avail_in = static_cast<uInt>(input.size());
  }
  // For a stream that starts at `offset` and must end by `limit`.
  void refill(ByteSource& source, uint64_t offset, uint64_t limit) {
    const uint64_t at = offset + total_in;
    if (avail_in == 0) feed(source.window(at, 1).substr(0, std::min<uint64_t>(kPiece, limit - at)));
  }
  void drain_into(char* output, size_t size) {
    next_out = reinterpret_cast<Bytef*>(output);
    avail_out = static_cast<uInt>(size);
  }
};

[[noreturn]] void fail_stream() { fail_invalid("malformed pack: an object's data is corrupt or cut short"); }

struct Progress {
  size_t produced;
  // Nothing if the stream holds more than was asked for.
  std::optional<uint64_t> end;
};

Progress inflate_streaming(ByteSource& source, uint64_t offset, uint64_t limit, char* output, size_t size) {
  Stream<inflateEnd> stream;
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  char overflow = 0;
  while (stream.total_out <= size) {
    check_interrupts();
    stream.refill(source, offset, limit);
    const size_t room = std::min(kWholeBuffer, size - stream.total_out);
    stream.drain_into(room > 0 ? output + stream.total_out : &overflow, std::max<size_t>(room, 1));
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_STREAM_END && stream.total_out <= size)
      return {stream.total_out, offset + stream.total_in};
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END) fail_stream();
  }
  return {size, std::nullopt};
}

void append_deflated_streaming(std::string& to, Bytes content, Effort effort) {
  Stream<deflateEnd> stream;
  if (deflateInit(&stream, effort == Effort::full ? Z_DEFAULT_COMPRESSION : Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  const size_t start = to.size();
  to.resize(start + deflateBound(&stream, content.size()));
  stream.drain_into(to.data() + start, to.size() - start);
  while (!content.empty()) {
    check_interrupts();
    stream.feed(content.substr(0, kPiece));
    content.remove_prefix(stream.avail_in);
    deflate(&stream, content.empty() ? Z_FINISH : Z_NO_FLUSH);
  }
  to.resize(start + stream.total_out);
}

}  // namespace

void append_deflated(std::string& to, Bytes content, Effort effort) {
  if (content.size() > kWholeBuffer) return append_deflated_streaming(to, content, effort);
  static libdeflate_compressor* compressors[2] = {};
  libdeflate_compressor*& compressor = compressors[effort == Effort::quick ? 0 : 1];
  if (compressor == nullptr)
    compressor = required(libdeflate_alloc_compressor(effort == Effort::quick ? 1 : 6));
  const size_t start = to.size();
  const size_t room = libdeflate_zlib_compress_bound(compressor, content.size());
  to.resize(start + room);
  to.resize(start +
            libdeflate_zlib_compress(compressor, content.data(), content.size(), to.data() + start, room));
}

Inflated inflate_at(ByteSource& source, uint64_t offset, uint64_t limit, size_t size) {
  if (offset >= limit) fail_stream();
  SharedBytes content = SharedBytes::uninitialized(size);
  if (size <= kWholeBuffer) {
    static libdeflate_decompressor* const decompressor = required(libdeflate_alloc_decompressor());
    // No sane encoder needs more than this; zlib below reads the rest, and judges what fails here.
    const size_t length = std::min<uint64_t>(limit - offset, size + size / 8 + 256);
    const Bytes input = source.window(offset, length).substr(0, length);
    size_t used = 0;
    if (libdeflate_zlib_decompress_ex(decompressor, input.data(), input.size(), content.fill(), size, &used,
                                      nullptr) == LIBDEFLATE_SUCCESS) {
      return {std::move(content), offset + used};
    }
  }
  const Progress progress = inflate_streaming(source, offset, limit, content.fill(), size);
  if (progress.produced != size || !progress.end)
    fail_invalid("malformed pack: an object is not the size it states");
  return {std::move(content), *progress.end};
}

void inflate_in_pieces(ByteSource& source, uint64_t offset, uint64_t limit, ByteSink sink) {
  Stream<inflateEnd> stream;
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  std::string piece(kPiece, '\0');
  for (int status = Z_OK; status != Z_STREAM_END;) {
    check_interrupts();
    stream.refill(source, offset, limit);
    stream.drain_into(piece.data(), piece.size());
    status = inflate(&stream, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END) fail_stream();
    sink({piece.data(), piece.size() - stream.avail_out});
  }
}

std::string inflate_start(ByteSource& source, uint64_t offset, uint64_t limit, size_t size) {
  std::string start(size, '\0');
  start.resize(inflate_streaming(source, offset, limit, start.data(), size).produced);
  return start;
}

}  // namespace branchly
