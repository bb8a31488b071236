// Storing the converted objects.
#include "git/convert/converter.hpp"
#include "git/packing/pack_builder.hpp"
#include "git/packing/writer.hpp"

namespace branchly {
namespace {

// The entries that a pack of the source would have, each after its base.
std::vector<IndexedEntry> planned_entries(ObjectStore& source, std::span<const ObjectId> tips) {
  CommitGraph graph(source);
  PackSelection selection(graph);
  selection.add_range(tips, {});
  PackWriter writer(selection, {.for_storage = true});
  for (std::string piece; writer.next(piece);) piece.clear();
  return writer.indexed_entries();
}

}  // namespace

void FormatConverter::store_history(std::span<const ObjectId> tips) {
  if (tips.empty()) return;
  name_objects(tips);
  write_pack(tips);
}

void FormatConverter::write_pack(std::span<const ObjectId> tips) {
  const std::vector<IndexedEntry> planned = planned_entries(source_, tips);
  // Two objects become one if they differed only in what is left out.
  IdSet ranks;
  for (const IndexedEntry& entry : planned) ranks.insert(new_id(entry.id));

  PackBuilder builder(target_, target_.storage().new_key());
  builder.begin(ranks.size());
  std::vector<IndexedEntry> entries;
  ConversionLosses counted_already;
  for (const IndexedEntry& old : planned) {
    check_interrupts();
    const ObjectId id = new_id(old.id);
    if (ranks.find(id) < entries.size()) continue;
    PackBuilder::Base base;
    SharedBytes base_content;
    if (old.base != kNoRank) {
      base_content = rewritten(planned[old.base].id, counted_already);
      const uint32_t rank = ranks.find(new_id(planned[old.base].id));
      base = {rank, entries[rank].offset, base_content.view()};
    }
    entries.push_back(builder.encode(id, {old.type, rewritten(old.id, counted_already)}, base));
  }
  builder.finish(entries, target_.storage().now());
}

}  // namespace branchly
