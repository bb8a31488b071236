#pragma once

#include "git/object/hash.hpp"
#include "git/pack/entry.hpp"
#include "git/packing/delta_search.hpp"

namespace branchly {

struct PackOptions {
  // Deltas may build on objects that the selection assumes present.
  bool thin = false;
  bool offset_deltas = true;
  // For a pack that is to be stored: searches harder for deltas, groups objects by type, and has no trailer.
  bool for_storage = false;
};

// Produces a pack piece by piece, so that one of any size takes bounded memory.
class PackWriter {
 public:
  PackWriter(PackSelection& selection, PackOptions options);

  // Appends the next piece, which is empty while deltas are still being sought. False after the last.
  bool next(std::string& out);

  size_t objects() const { return order_.size(); }
  const DeltaSearch& search() const { return search_; }
  // Once it is written, the entries by rank.
  std::vector<IndexedEntry> indexed_entries();

 private:
  enum class Stage : uint8_t { searching, writing, finished };

  void put_bases_first();
  void begin_entry(uint32_t number, uint64_t position, std::string& out);

  PackOptions options_;
  ObjectStore& store_;
  PackPlan plan_;
  DeltaSearch search_;
  Hasher hasher_;
  Stage stage_ = Stage::searching;
  std::vector<uint32_t> order_;
  size_t begun_ = 0;
  std::vector<uint64_t> positions_;
  uint64_t written_ = 0;

  // What is left of the entry under way.
  ByteSource* source_ = nullptr;
  uint64_t source_at_ = 0;
  uint64_t source_end_ = 0;
  std::string encoded_;
  MemorySource encoded_source_{{}};
  std::unordered_map<StoredPack*, PartScanner> scanners_;
  std::pair<StoredPack*, PartScanner*> last_scanner_;
};

}  // namespace branchly
