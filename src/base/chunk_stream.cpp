#include "base/chunk_stream.hpp"

namespace branchly {
namespace {

class SourceChunks final : public ChunkStream {
 public:
  SourceChunks(std::unique_ptr<ByteSource> source, ByteRange range)
      : source_(std::move(source)), left_(range.within(source_->size())) {}

  bool next(std::string& out) override {
    constexpr uint64_t kChunk = 256 << 10;
    const uint64_t size = std::min(left_.length, kChunk);
    source_->copy(left_.start, left_.start + size, [&](Bytes piece) { out += piece; });
    left_ = {left_.start + size, left_.length - size};
    return size > 0;
  }

 private:
  std::unique_ptr<ByteSource> source_;
  ByteRange left_;
};

class SlicedChunks final : public ChunkStream {
 public:
  SlicedChunks(std::unique_ptr<ChunkStream> whole, ByteRange range)
      : whole_(std::move(whole)), left_(range) {}

  bool next(std::string& out) override {
    if (left_.length == 0) return false;
    chunk_.clear();
    const bool has_more = whole_->next(chunk_);
    const ByteRange part = left_.within(chunk_.size());
    out.append(chunk_, part.start, part.length);
    left_ = {left_.start - part.start, left_.length - part.length};
    return has_more;
  }

 private:
  std::unique_ptr<ChunkStream> whole_;
  ByteRange left_;
  std::string chunk_;
};

}  // namespace

std::unique_ptr<ChunkStream> chunks_of(std::unique_ptr<ByteSource> source, ByteRange range) {
  return std::make_unique<SourceChunks>(std::move(source), range);
}

std::unique_ptr<ChunkStream> slice_of(std::unique_ptr<ChunkStream> whole, ByteRange range) {
  return std::make_unique<SlicedChunks>(std::move(whole), range);
}

}  // namespace branchly
