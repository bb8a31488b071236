// A tree as a tar, tar.gz or zip file, with the modes and times that `git archive` gives, and without
// what is marked `export-ignore`.
#pragma once

#include "base/chunk_stream.hpp"
#include "git/object/path.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

enum class ArchiveFormat : uint8_t { tar, tar_gz, zip };

struct ArchiveRequest {
  ObjectId tree;
  // Only this file or directory, under its full path.
  RepoPath path;
  // A directory to put everything in.
  RepoPath prefix;
  ArchiveFormat format = ArchiveFormat::tar;
  // Seconds since the epoch, for every file.
  uint64_t time = 0;
  // Recorded in the archive, if there is one.
  ObjectId commit;
};

// Throws `limit` rather than grow past `largest`.
std::string make_archive(ObjectStore& store, const ArchiveRequest& request, const Limit& largest);

// It borrows the store, and holds one file at a time. The same request gives the same bytes.
std::unique_ptr<ChunkStream> stream_archive(ObjectStore& store, const ArchiveRequest& request);

}  // namespace branchly
