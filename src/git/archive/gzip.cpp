// libdeflate is faster, but takes its input only whole.
#include <zlib.h>

#include <stdexcept>

#include "git/archive/writers.hpp"

namespace branchly {
namespace {

class GzipChunks final : public ChunkStream {
 public:
  explicit GzipChunks(std::unique_ptr<ChunkStream> plain) : plain_(std::move(plain)) {
    constexpr int kGzipWindow = MAX_WBITS + 16;
    // Somebody is waiting, and higher levels take twice the time to save a twentieth.
    constexpr int kLevel = 4;
    if (deflateInit2(&stream_, kLevel, Z_DEFLATED, kGzipWindow, 8, Z_DEFAULT_STRATEGY) != Z_OK)
      throw std::bad_alloc();
  }
  GzipChunks(const GzipChunks&) = delete;
  GzipChunks& operator=(const GzipChunks&) = delete;
  ~GzipChunks() override { deflateEnd(&stream_); }

  bool next(std::string& out) override {
    if (has_ended_) return false;
    input_.clear();
    has_ended_ = !plain_->next(input_);
    stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
    stream_.avail_in = input_.size();
    do {
      char piece[16 << 10];
      stream_.next_out = reinterpret_cast<Bytef*>(piece);
      stream_.avail_out = sizeof piece;
      if (deflate(&stream_, has_ended_ ? Z_FINISH : Z_NO_FLUSH) == Z_STREAM_ERROR)
        throw std::logic_error("zlib refused its own stream");
      out.append(piece, sizeof piece - stream_.avail_out);
    } while (stream_.avail_out == 0);
    return true;
  }

 private:
  std::unique_ptr<ChunkStream> plain_;
  z_stream stream_{};
  std::string input_;
  bool has_ended_ = false;
};

}  // namespace

std::unique_ptr<ChunkStream> gzipped(std::unique_ptr<ChunkStream> plain) {
  return std::make_unique<GzipChunks>(std::move(plain));
}

}  // namespace branchly
