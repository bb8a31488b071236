// Packs and bundles, out of a repository and into it.
#pragma once

#include "base/byte_source.hpp"
#include "base/chunk_stream.hpp"
#include "repo/core/repository.hpp"

namespace branchly {

struct ExportRequest {
  // Revisions. Without any wants, every ref.
  std::optional<std::vector<std::string>> wants;
  std::vector<std::string> haves;
  // A bundle names its refs, and its pack is thin. A bare pack stands alone.
  bool bundle = false;
};

// The stream borrows the repository.
std::unique_ptr<ChunkStream> export_objects(Repository& repo, const ExportRequest& request);

// Stores a pack's objects, moving no ref, and returns how many it holds.
uint32_t unpack(Repository& repo, ByteSource& pack);

// Stores a bundle's objects and sets its refs, returning how many it names. Unless `force`, a branch may
// only move forward, and other refs not at all.
size_t unbundle(Repository& repo, ByteSource& bundle, bool force);

}  // namespace branchly
