#include "git/packing/writer.hpp"

#include <numeric>

#include "git/pack/compression.hpp"
#include "git/pack/stored_pack.hpp"

namespace branchly {
namespace {

constexpr size_t kOutputPiece = 256 << 10;

}  // namespace

PackWriter::PackWriter(PackSelection& selection, PackOptions options)
    : options_(options),
      store_(selection.store()),
      plan_(selection, options.thin),
      search_(plan_, options.for_storage),
      hasher_(store_.format()),
      order_(plan_.entries().size()),
      positions_(order_.size()) {
  std::iota(order_.begin(), order_.end(), 0);
}

void PackWriter::put_bases_first() {
  const std::vector<PlannedEntry>& entries = plan_.entries();
  if (options_.for_storage) {
    // Loose objects are the newest, and so the most read.
    std::stable_sort(order_.begin(), order_.end(), [&](uint32_t a, uint32_t b) {
      return std::pair(entries[a].type, static_cast<bool>(entries[a].source)) <
             std::pair(entries[b].type, static_cast<bool>(entries[b].source));
    });
  }
  std::vector<uint32_t> order;
  order.reserve(order_.size());
  std::vector<bool> placed(order_.size());
  for (const uint32_t number : order_) {
    const auto start = static_cast<ptrdiff_t>(order.size());
    for (uint32_t at = number; at < entries.size() && !placed[at]; at = entries[at].base) {
      placed[at] = true;
      order.push_back(at);
    }
    std::reverse(order.begin() + start, order.end());
  }
  order_ = std::move(order);
}

void PackWriter::begin_entry(uint32_t number, uint64_t position, std::string& out) {
  const PlannedEntry& entry = plan_.entries()[number];
  positions_[number] = position;
  // The room that a large entry took is given back before the next is read.
  if (encoded_.capacity() > 16 * kOutputPiece) std::string().swap(encoded_);
  EntryHeader header;
  if (entry.base == PlannedEntry::kNone) {
    header.type = entry.type;
  } else if (options_.offset_deltas && entry.base < positions_.size()) {
    header.base_distance = position - positions_[entry.base];
  } else {
    header.base_id = plan_.id(entry.base);
  }

  if (entry.is_copy()) {
    StoredPack* pack = entry.source.pack;
    if (last_scanner_.first != pack) {
      last_scanner_ = {
          pack,
          &scanners_.try_emplace(pack, store_.storage(), pack->info(), PackPart::entries).first->second};
    }
    source_ = last_scanner_.second;
    const auto [stored, data_offset] = read_entry_header(*source_, entry.offset, store_.format());
    header.size = stored.size;
    source_at_ = data_offset;
    source_end_ = entry.end;
  } else {
    const SharedBytes data =
        header.type ? plan_.read(number).content : SharedBytes(search_.take_delta(number));
    header.size = data.size();
    encoded_.clear();
    append_deflated(encoded_, data.view(), options_.for_storage ? Effort::full : Effort::quick);
    source_ = &(encoded_source_ = MemorySource(encoded_));
    source_at_ = 0;
    source_end_ = encoded_.size();
  }
  append_entry_header(out, header);
}

bool PackWriter::next(std::string& out) {
  if (stage_ == Stage::finished) return false;
  const size_t start = out.size();
  if (stage_ == Stage::searching) {
    if (search_.advance()) return true;
    put_bases_first();
    append_pack_header(out, static_cast<uint32_t>(order_.size()));
    stage_ = Stage::writing;
  }
  while (stage_ == Stage::writing && out.size() - start < kOutputPiece) {
    if (source_at_ < source_end_) {
      const uint64_t end = std::min(source_end_, source_at_ + kOutputPiece);
      source_->copy(std::exchange(source_at_, end), end, [&](Bytes piece) { out += piece; });
    } else if (begun_ < order_.size()) {
      begin_entry(order_[begun_++], written_ + out.size() - start, out);
    } else {
      stage_ = Stage::finished;
    }
  }
  written_ += out.size() - start;
  if (!options_.for_storage) {
    hasher_.update(Bytes(out).substr(start));
    if (stage_ == Stage::finished) out += hasher_.finish().raw();
  }
  return true;
}

std::vector<IndexedEntry> PackWriter::indexed_entries() {
  std::vector<uint32_t> ranks(order_.size());
  std::vector<IndexedEntry> indexed;
  indexed.reserve(order_.size());
  for (const uint32_t number : order_) {
    check_interrupts();
    const PlannedEntry& entry = plan_.entries()[number];
    ranks[number] = static_cast<uint32_t>(indexed.size());
    indexed.push_back({plan_.id(number), entry.type,
                       entry.base == PlannedEntry::kNone ? kNoRank : ranks.at(entry.base),
                       positions_[number]});
  }
  return indexed;
}

}  // namespace branchly
