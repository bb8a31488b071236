#include "git/archive/archive.hpp"

#include <libdeflate.h>

#include "git/archive/contents.hpp"
#include "git/archive/writers.hpp"
#include "git/pack/compression.hpp"

namespace branchly {
namespace {

// Writes an archive to `out`, a path of the tree at a time.
class Archiver {
 public:
  Archiver(ObjectStore& store, const ArchiveRequest& request, const Limit& largest, std::string& out)
      : store_(store), request_(request), largest_(largest), contents_(std::in_place, store, request) {
    if (request.format == ArchiveFormat::zip) {
      writer_ = std::make_unique<ZipWriter>(out, request.time, request.commit.hex());
    } else {
      writer_ = std::make_unique<TarWriter>(out, request.time, request.commit.hex());
    }
  }

  ArchiveWriter& writer() { return *writer_; }

  // False once it has written the end.
  bool step() {
    check_interrupts();
    auto member = contents_->next();
    if (member && is_listing_) {
      writer_->list(member->path, member->item.mode);
    } else if (member) {
      const TreeItem& item = member->item;
      const SharedBytes content = is_blob(item.mode) ? store_.read(item.id, ObjectType::blob) : SharedBytes();
      writer_->add({std::move(member->path), item.mode, content.view()});
      largest_.check(writer_->size());
    } else if (request_.format == ArchiveFormat::zip && !is_listing_) {
      // A zip file ends with a list of its members. Walking the tree again saves holding all their paths.
      is_listing_ = true;
      contents_.emplace(store_, request_);
    } else {
      writer_->finish();
      return false;
    }
    return true;
  }

 private:
  ObjectStore& store_;
  const ArchiveRequest request_;
  const Limit largest_;
  std::optional<ArchiveContents> contents_;
  std::unique_ptr<ArchiveWriter> writer_;
  bool is_listing_ = false;
};

// Returns a size that the archive will not pass. Throws `limit` if even its least size is past `largest`.
uint64_t most_archive_size(ObjectStore& store, const ArchiveRequest& request, const Limit& largest) {
  constexpr uint64_t kMostForEnds = 16 << 10;
  const bool is_zip = request.format == ArchiveFormat::zip;
  uint64_t least = 0;
  uint64_t most = kMostForEnds;
  for (ArchiveContents contents(store, request); const auto member = contents.next();) {
    const uint64_t size = is_blob(member->item.mode) ? store.size_of(member->item.id) : 0;
    const uint64_t path = member->path.size();
    largest.check(least += is_zip ? 2 * path : path + size);
    most += size + (is_zip ? 2 * path + 128 : path + 2048);
  }
  return most;
}

class ArchiveChunks final : public ChunkStream {
 public:
  ArchiveChunks(ObjectStore& store, const ArchiveRequest& request)
      : archiver_(store, request, request.format == ArchiveFormat::zip ? kLargestZip : kLargestTar,
                  written_) {}

  bool next(std::string& out) override {
    constexpr size_t kChunk = 256 << 10;
    if (sent_ == written_.size()) {
      archiver_.writer().clear_output();
      sent_ = 0;
      while (has_more_ && written_.size() < kChunk) has_more_ = archiver_.step();
    }
    const Bytes chunk = Bytes(written_).substr(sent_, 2 * kChunk);
    out += chunk;
    sent_ += chunk.size();
    return !chunk.empty();
  }

 private:
  static constexpr Limit kLargestZip{nullptr, "size of a zip file in bytes", 4000 * kMegabyte};
  static constexpr Limit kLargestTar{nullptr, "size of a tar file in bytes", 32 * (kMegabyte << 10)};

  std::string written_;
  size_t sent_ = 0;
  Archiver archiver_;
  bool has_more_ = true;
};

std::string gzip(Bytes content) {
  std::string stream;
  append_deflated(stream, content);
  std::string out = concat(Bytes("\x1f\x8b\x08\0\0\0\0\0\0\x03", 10), raw_deflate(stream));
  for (const uint64_t field :
       {uint64_t{libdeflate_crc32(0, content.data(), content.size())}, uint64_t{content.size()}}) {
    append_big_endian<4>(out, __builtin_bswap32(static_cast<uint32_t>(field)));
  }
  return out;
}

}  // namespace

std::string make_archive(ObjectStore& store, const ArchiveRequest& request, const Limit& largest) {
  std::string out;
  std::optional<uint64_t> most;
  for (Archiver archiver(store, request, largest, out); archiver.step();) {
    // A large archive gets its room at once, since doubling would hold it three times over. A zip file may be
    // far smaller than its files, so it first grows to half of the limit.
    constexpr size_t kLarge = 32 * kMegabyte;
    if (out.size() < kLarge) continue;
    if (!most) most = most_archive_size(store, request, largest);
    const bool waits = request.format == ArchiveFormat::zip && out.size() < largest.maximum / 2;
    const uint64_t room = std::min(*most, largest.maximum / (waits ? 2 : 1));
    if (room > out.capacity()) out.reserve(room);
  }
  if (request.format == ArchiveFormat::tar_gz) return gzip(out);
  return out;
}

std::unique_ptr<ChunkStream> stream_archive(ObjectStore& store, const ArchiveRequest& request) {
  std::unique_ptr<ChunkStream> chunks = std::make_unique<ArchiveChunks>(store, request);
  return request.format == ArchiveFormat::tar_gz ? gzipped(std::move(chunks)) : std::move(chunks);
}

}  // namespace branchly
