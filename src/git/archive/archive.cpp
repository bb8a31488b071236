#include "git/archive/archive.hpp"

#include <libdeflate.h>

#include "git/archive/writers.hpp"
#include "git/attributes/attributes.hpp"
#include "git/pack/compression.hpp"
#include "git/store/tree_walk.hpp"

namespace branchly {
namespace {

// Writes an archive to `out`, a path of the tree at a time.
class Archiver {
 public:
  Archiver(ObjectStore& store, const ArchiveRequest& request, const Limit& largest, std::string& out)
      : store_(store),
        request_(request),
        largest_(largest),
        prefix_(request.prefix.is_root() ? "" : concat(request.prefix.bytes(), "/")),
        attributes_(store, request.tree),
        walk_(store, ObjectId(), request.tree) {
    if (request.format == ArchiveFormat::zip) {
      writer_ = std::make_unique<ZipWriter>(out, request.time, request.commit.hex());
    } else {
      writer_ = std::make_unique<TarWriter>(out, request.time, request.commit.hex());
    }
    if (!prefix_.empty()) add({prefix_, FileMode::directory, ""});
  }

  ArchiveWriter& writer() { return *writer_; }

  // False once it has written the end.
  bool step() {
    check_interrupts();
    const bool has_path = walk_.next();
    has_path ? visit(walk_.path(), walk_.new_item()) : writer_->finish();
    return has_path;
  }

 private:
  void add(const ArchiveEntry& entry) {
    writer_->add(entry);
    largest_.check(writer_->size());
  }

  void visit(Bytes path, const TreeItem& item) {
    const Bytes wanted = request_.path.bytes();
    const bool leads_there =
        wanted.size() > path.size() && wanted.starts_with(path) && wanted[path.size()] == '/';
    if (!leads_there && !request_.path.covers(path)) return;
    while (!unwritten_.empty() && !path.starts_with(unwritten_.back())) unwritten_.pop_back();
    const bool is_ignored = attributes_.of(path, !is_blob(item.mode)).export_ignore.is_set();
    if (item.is_directory()) {
      if (is_ignored) return;
      unwritten_.push_back(concat(path, "/"));
      return walk_.enter();
    }
    for (const std::string& directory : std::exchange(unwritten_, {}))
      add({concat(prefix_, directory), FileMode::directory, ""});
    if (is_ignored) return;
    const SharedBytes content = is_blob(item.mode) ? store_.read(item.id, ObjectType::blob) : SharedBytes();
    // A submodule is an empty directory.
    add({concat(prefix_, path, content ? "" : "/"), item.mode, content.view()});
  }

  ObjectStore& store_;
  const ArchiveRequest request_;
  const Limit largest_;
  const std::string prefix_;
  Attributes attributes_;
  TreeWalk walk_;
  std::unique_ptr<ArchiveWriter> writer_;
  // A directory is written once the walk meets a file under it.
  std::vector<std::string> unwritten_;
};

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
  for (Archiver archiver(store, request, largest, out); archiver.step();) {
    // Past this, to double it by copying would take more memory than the limit. Room that is not used takes
    // none.
    if (out.size() > largest.maximum / 8) out.reserve(largest.maximum);
  }
  if (request.format == ArchiveFormat::tar_gz) return gzip(out);
  return out;
}

std::unique_ptr<ChunkStream> stream_archive(ObjectStore& store, const ArchiveRequest& request) {
  std::unique_ptr<ChunkStream> chunks = std::make_unique<ArchiveChunks>(store, request);
  return request.format == ArchiveFormat::tar_gz ? gzipped(std::move(chunks)) : std::move(chunks);
}

}  // namespace branchly
