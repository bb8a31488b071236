#include "git/pack/index.hpp"

#include <bit>

#include "base/error.hpp"
#include "base/spill.hpp"

namespace branchly {
namespace {

// Offset (5), type (1), position among the sorted ids (4), rank of the base (4).
constexpr size_t kEntrySize = 14;

// 16 to 32 ids a bucket, so that a look-up stays within a page or two at any size.
unsigned fanout_bits_for(size_t count) { return static_cast<unsigned>(std::bit_width(count >> 5)); }

uint32_t leading_word(Bytes raw) {
  char start[4] = {};
  raw.copy(start, sizeof start);
  return load_u32(start);
}

uint32_t bucket_of(uint32_t leading, unsigned bits) {
  return static_cast<uint32_t>(uint64_t{leading} >> (32 - bits));
}

}  // namespace

void write_index(PartWriter& out, std::span<const IndexedEntry> entries) {
  struct Sorted {
    uint32_t leading;
    uint32_t rank;
  };
  SpillVector<Sorted> sorted;
  sorted.reserve(entries.size());
  for (const IndexedEntry& entry : entries) {
    sorted.push_back({leading_word(entry.id.raw()), static_cast<uint32_t>(sorted.size())});
  }
  std::sort(sorted.begin(), sorted.end(), [&](const Sorted& a, const Sorted& b) {
    return a.leading != b.leading ? a.leading < b.leading : entries[a.rank].id < entries[b.rank].id;
  });

  std::string record;
  const auto flush = [&] {
    out.append(record);
    record.clear();
  };
  const unsigned bits = fanout_bits_for(entries.size());
  for (size_t bucket = 0, before = 0; bucket <= size_t{1} << bits; ++bucket) {
    while (before < sorted.size() && bucket_of(sorted[before].leading, bits) < bucket) ++before;
    append_big_endian<4>(record, before);
  }
  flush();
  SpillVector<uint32_t> positions(entries.size());
  for (uint32_t position = 0; position < sorted.size(); ++position) {
    const uint32_t rank = sorted[position].rank;
    positions[rank] = position;
    append_big_endian<4>(record.append(entries[rank].id.raw()), rank);
    flush();
  }
  for (uint32_t rank = 0; rank < entries.size(); ++rank) {
    append_big_endian<5>(record, entries[rank].offset);
    record += static_cast<char>(entries[rank].type);
    append_big_endian<4>(record, positions[rank]);
    append_big_endian<4>(record, entries[rank].base);
    flush();
  }
  out.finish();
}

PackIndex::PackIndex(StorageAdapter& storage, ObjectCache& cache, const PackInfo& pack, ObjectFormat format)
    : part_(storage, cache, pack, PackPart::index),
      count_(pack.objects),
      id_size_(id_size(format)),
      fanout_bits_(fanout_bits_for(count_)),
      sorted_offset_(4 * ((uint64_t{1} << fanout_bits_) + 1)),
      entries_offset_(sorted_offset_ + count_ * (id_size_ + 4)),
      entries_size_(pack.part_sizes[static_cast<size_t>(PackPart::entries)]) {
  if (part_.size() != entries_offset_ + count_ * kEntrySize)
    fail_damaged("a pack's index has the wrong size");
}

const char* PackIndex::sorted_record(uint32_t position) {
  return part_.record(sorted_offset_ + position * (id_size_ + 4), id_size_ + 4);
}

const char* PackIndex::entry_record(uint32_t rank, size_t length) {
  return part_.record(entries_offset_ + rank * kEntrySize, length);
}

uint32_t PackIndex::lower_bound(Bytes raw) {
  const uint32_t leading = leading_word(raw);
  const char* bounds = part_.record(uint64_t{4} * bucket_of(leading, fanout_bits_), 8);
  uint32_t low = load_u32(bounds);
  uint32_t high = load_u32(bounds + 4);
  while (low < high) {
    const uint32_t middle = low + (high - low) / 2;
    const char* record = sorted_record(middle);
    const uint32_t found = load_u32(record);
    if (found != leading ? found < leading : Bytes(record, id_size_) < raw) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}

uint32_t PackIndex::find(const ObjectId& id) {
  const uint32_t position = lower_bound(id.raw());
  if (position >= count_) return kNoRank;
  const char* record = sorted_record(position);
  if (Bytes(record, id_size_) != id.raw()) return kNoRank;
  const uint32_t rank = load_u32(record + id_size_);
  if (rank >= count_) fail_damaged("a pack's index is corrupt");
  return rank;
}

void PackIndex::list(Bytes from, FunctionRef<bool(const ObjectId&)> visit) {
  uint32_t position = lower_bound(from);
  while (position < count_ && visit(ObjectId(Bytes(sorted_record(position), id_size_)))) ++position;
}

ObjectId PackIndex::id(uint32_t rank) {
  return ObjectId(Bytes(sorted_record(load_u32(entry_record(rank, kEntrySize) + 6)), id_size_));
}

PackIndex::Extent PackIndex::extent(uint32_t rank) {
  const bool last = rank + 1 == count_;
  const char* record = entry_record(rank, last ? kEntrySize : kEntrySize + 5);
  const Extent extent{load_big_endian<5>(record),
                      last ? entries_size_ : load_big_endian<5>(record + kEntrySize),
                      static_cast<ObjectType>(record[5]), load_u32(record + 10)};
  if (extent.offset >= extent.end || extent.end > entries_size_ || record[5] < 1 || record[5] > 4 ||
      (extent.base != kNoRank && extent.base >= count_)) {
    fail_damaged("a pack's index is corrupt");
  }
  return extent;
}

}  // namespace branchly
