// Storing the converted objects.
#include "git/convert/converter.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/delta.hpp"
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
  std::string bytes;
  append_pack_header(bytes, static_cast<uint32_t>(ranks.size()));
  builder.entries().append(bytes);
  std::vector<IndexedEntry> entries;
  ConversionLosses counted_already;
  for (const IndexedEntry& old : planned) {
    check_interrupts();
    IndexedEntry entry{new_id(old.id), old.type, kNoRank, builder.entries().size()};
    if (ranks.find(entry.id) < entries.size()) continue;
    const SharedBytes content = rewritten(old.id, counted_already);
    std::optional<std::string> delta;
    if (old.base != kNoRank) {
      const SharedBytes base = rewritten(planned[old.base].id, counted_already);
      delta = DeltaEncoder(base.view()).encode(content.view(), content.size());
      if (delta) entry.base = ranks.find(new_id(planned[old.base].id));
    }
    const Bytes data = delta ? Bytes(*delta) : content.view();
    bytes.clear();
    append_entry_header(bytes, {.type = delta ? std::nullopt : std::optional(entry.type),
                                .base_distance = delta ? entry.offset - entries[entry.base].offset : 0,
                                .base_id = {},
                                .size = data.size()});
    append_deflated(bytes, data);
    builder.entries().append(bytes);
    entries.push_back(entry);
  }
  builder.finish(entries, target_.storage().now());
}

}  // namespace branchly
