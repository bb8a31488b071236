// The two container formats, and gzip.
#pragma once

#include "base/chunk_stream.hpp"
#include "base/spill.hpp"
#include "git/object/tree.hpp"

namespace branchly {

struct ArchiveEntry {
  // A directory's ends in a slash.
  std::string path;
  FileMode mode;
  Bytes content;
};

class ArchiveWriter {
 public:
  explicit ArchiveWriter(std::string& out) : out_(out) {}
  virtual ~ArchiveWriter() = default;

  virtual void add(const ArchiveEntry& entry) = 0;
  // For a format that ends with a list of its members: after the last add, call this for each in the same
  // order.
  virtual void list(Bytes /*path*/, FileMode /*mode*/) {}
  virtual void finish() = 0;
  // Of the members that have been added, with their entries in such a list.
  virtual uint64_t size() const { return offset(); }
  // Once it has been passed on.
  void clear_output() {
    cleared_ += out_.size();
    out_.clear();
  }

 protected:
  std::string& out() { return out_; }
  uint64_t offset() const { return cleared_ + out_.size(); }

 private:
  std::string& out_;
  uint64_t cleared_ = 0;
};

// POSIX tar, with pax headers for what does not fit.
class TarWriter final : public ArchiveWriter {
 public:
  TarWriter(std::string& out, uint64_t time, Bytes comment);
  void add(const ArchiveEntry& entry) override;
  void finish() override;

 private:
  void append_member(Bytes name, char kind, uint32_t permissions, Bytes link, Bytes content);

  uint64_t time_;
};

// Zip, with the 64-bit directory when there are more than 65,535 entries. The whole must stay under 4 GB.
class ZipWriter final : public ArchiveWriter {
 public:
  ZipWriter(std::string& out, uint64_t time, Bytes comment);
  void add(const ArchiveEntry& entry) override;
  void list(Bytes path, FileMode mode) override;
  void finish() override;
  uint64_t size() const override { return members_size_ + list_size_; }

 private:
  // What the list repeats of a member, besides its path.
  struct Member {
    uint64_t offset;
    uint32_t checksum;
    uint32_t stored_size;
    uint32_t size;
  };

  std::string description(Bytes path, const Member& member) const;

  uint64_t time_;
  std::string exact_time_;
  std::string comment_;
  SpillVector<Member> members_;
  size_t listed_ = 0;
  uint64_t members_size_ = 0;
  uint64_t list_size_ = 0;
};

std::unique_ptr<ChunkStream> gzipped(std::unique_ptr<ChunkStream> plain);

}  // namespace branchly
