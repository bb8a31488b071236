// The two container formats.
#pragma once

#include <deque>

#include "git/object/tree.hpp"

namespace branchly {

struct ArchiveEntry {
  // A directory's ends in a slash.
  std::string path;
  FileMode mode;
  Bytes content;
};

// POSIX tar, with pax headers for what does not fit.
class TarWriter {
 public:
  TarWriter(std::string& out, uint64_t time, Bytes comment);
  void add(const ArchiveEntry& entry);
  void finish();
  // Of the archive so far, with what finish will add.
  uint64_t size() const { return out_.size(); }

 private:
  void append_member(Bytes name, char kind, uint32_t permissions, Bytes link, Bytes content);

  std::string& out_;
  uint64_t time_;
};

// Zip, with the 64-bit directory when there are more than 65,535 entries. The whole must stay under 4 GB.
class ZipWriter {
 public:
  ZipWriter(std::string& out, uint64_t time, Bytes comment);
  void add(const ArchiveEntry& entry);
  void finish();
  uint64_t size() const { return out_.size() + directory_.size(); }

 private:
  std::string& out_;
  uint64_t time_;
  std::string comment_;
  // It grows without being copied.
  std::deque<char> directory_;
  uint64_t entries_ = 0;
};

}  // namespace branchly
