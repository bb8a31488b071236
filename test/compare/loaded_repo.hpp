#pragma once

#include "git/history/commit_graph.hpp"
#include "git/packing/ingest.hpp"
#include "storage/memory_adapter.hpp"
#include "support/git.hpp"

namespace branchly::test {

// Every object that a Git repository's refs reach, in the engine's own storage.
class LoadedRepo {
 public:
  explicit LoadedRepo(const GitRepo& repo) : format_(repo.format()) {
    const std::string pack = repo.pack();
    MemorySource source(pack);
    ObjectStore store = open();
    ingest_pack(store, source);
  }

  // As for one SQL call: nothing is staged, and the cache is warm.
  ObjectStore open() { return {storage_, cache_, key_, format_, limits_}; }
  Limits& limits() { return limits_; }

 private:
  ObjectFormat format_;
  Limits limits_;
  MemoryAdapter storage_;
  StorageKey key_ = storage_.new_key();
  ObjectCache cache_{64 * kMegabyte};
};

}  // namespace branchly::test
