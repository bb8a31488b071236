#include "git/packing/indexer.hpp"

#include "base/error.hpp"
#include "git/object/hash.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/delta.hpp"
#include "git/pack/entry.hpp"

namespace branchly {
namespace {

// A header byte and the shortest zlib stream.
constexpr uint64_t kShortestEntry = 9;
// Each entry costs far more memory than that, so the limit on a push's size also bounds their number. Real
// histories take over 200 bytes an object.
constexpr uint64_t kPushBytesPerEntry = 128;
constexpr uint64_t kEntriesAlwaysAllowed = 1'000'000;
// Inflated deltas kept from the first pass, so that the second need not inflate them again.
constexpr size_t kKeptInflatedBytes = 24 * kMegabyte;
// Bases kept for deltas still to come. Past this, the oldest are dropped and built again when needed.
constexpr size_t kKeptBaseBytes = 48 * kMegabyte;

class Indexer {
 public:
  Indexer(ObjectStore& store, ByteSource& source, uint64_t start, PackedObjectVisitor visit, bool may_trail)
      : store_(store),
        source_(source),
        start_(start),
        visit_(visit),
        may_trail_(may_trail),
        format_(store.format()) {}

  PackContents run() && {
    read_frame();
    scan();
    put_large_families_last();
    for (uint32_t rank = 0; rank < out_.own_entries; ++rank) {
      if (nodes_[rank].whole) resolve_family(rank);
    }
    resolve_against_store();
    return std::move(out_);
  }

 private:
  // Deltas hang off their base in a list through `next`.
  struct Node {
    uint32_t first_delta = kNoRank;
    uint32_t next = kNoRank;
    SharedBytes kept_delta;
    bool whole = false;
  };
  struct Step {
    uint32_t rank;
    SharedBytes content;
    uint32_t next_delta;
    uint32_t depth;
  };

  void read_frame() {
    const uint64_t size = source_.size() - start_;
    store_.limits().push_size.check(size);
    out_.own_entries = parse_pack_header(source_.window(start_, kPackHeaderSize));
    if (size < kPackHeaderSize + out_.own_entries * kShortestEntry + id_size(format_)) {
      fail_invalid(concat("malformed pack: it is too short for the ", std::to_string(out_.own_entries),
                          " objects that it claims"));
    }
    const Limit& push = store_.limits().push_size;
    Limit{push.setting, "number of objects in one pack",
          std::max(kEntriesAlwaysAllowed, push.maximum / kPushBytesPerEntry)}
        .check(out_.own_entries);
    out_.end = source_.size() - id_size(format_);
    // Otherwise only the last entry tells where the checksum is.
    if (!may_trail_) check_checksum();
  }

  void check_checksum() {
    Hasher hasher(format_);
    source_.copy(start_, out_.end, [&](Bytes piece) { hasher.update(piece); });
    if (hasher.finish().raw() != source_.window(out_.end, id_size(format_)).substr(0, id_size(format_))) {
      throw Error(ErrorCode::invalid, "malformed pack: its checksum does not match")
          .hint(concat("It is corrupt, cut short, or not of this repository's format, ", format_name(format_),
                       "."));
    }
  }

  uint32_t rank_at(uint64_t offset) const {
    const auto found = std::partition_point(out_.entries.begin(), out_.entries.end(),
                                            [&](const IndexedEntry& entry) { return entry.offset < offset; });
    if (found == out_.entries.end() || found->offset != offset) {
      fail_invalid("malformed pack: a delta's base is not at the start of an entry");
    }
    return static_cast<uint32_t>(found - out_.entries.begin());
  }

  // The first pass finds where each entry ends, and names the objects that are stored whole.
  void scan() {
    const Limits& limits = store_.limits();
    uint64_t at = start_ + kPackHeaderSize;
    uint64_t unpacked = 0;
    size_t kept = 0;
    for (uint32_t rank = 0; rank < out_.own_entries; ++rank) {
      check_interrupts();
      const auto [header, data_offset] = read_entry_header(source_, at, format_);
      if (data_offset >= out_.end) fail_invalid("malformed pack: it ends before its last object");
      limits.object_size.check(header.size);
      auto [content, end] = inflate_at(source_, data_offset, out_.end, header.size);
      const uint64_t size = header.type ? header.size : delta_result_size(content.view());
      limits.object_size.check(size);
      limits.unpacked_size.check(unpacked += std::max(size, header.size));

      IndexedEntry entry{.id = {}, .offset = at - start_};
      Node node;
      if (header.type) {
        entry.type = *header.type;
        entry.id = hash_object(format_, entry.type, content.view());
        node.whole = true;
        visit_(rank, {entry.type, content}, {});
      } else if (header.base_id) {
        node.next = std::exchange(by_base_id_[header.base_id].first, rank);
      } else {
        entry.base = rank_at(entry.offset - header.base_distance);
        node.next = std::exchange(nodes_[entry.base].first_delta, rank);
      }
      if (!header.type && (kept += content.size() + 32) <= kKeptInflatedBytes)
        node.kept_delta = std::move(content);
      out_.entries.push_back(entry);
      nodes_.push_back(std::move(node));
      at = end;
    }
    if (!may_trail_ && at != out_.end) fail_invalid("malformed pack: there are bytes after its last object");
    out_.end = at;
    if (may_trail_) check_checksum();
  }

  // A base is let go as its last delta is taken up. With the largest family last, few are held at once.
  void put_large_families_last() {
    SpillVector<uint32_t> family(nodes_.size(), 1);
    SpillVector<uint32_t> deltas;
    for (size_t rank = nodes_.size(); rank-- > 0;) {
      check_interrupts();
      deltas.clear();
      for (uint32_t delta = nodes_[rank].first_delta; delta != kNoRank; delta = nodes_[delta].next) {
        deltas.push_back(delta);
        family[rank] += family[delta];
      }
      std::sort(deltas.begin(), deltas.end(), [&](uint32_t a, uint32_t b) { return family[a] > family[b]; });
      nodes_[rank].first_delta = kNoRank;
      for (const uint32_t delta : deltas) nodes_[delta].next = std::exchange(nodes_[rank].first_delta, delta);
    }
  }

  // All deltas of an object whose id is now known, those that name it included.
  uint32_t claim_deltas(uint32_t rank) {
    uint32_t first = nodes_[rank].first_delta;
    if (Waiting* waiting = by_base_id_.find(out_.entries[rank].id)) {
      while (waiting->first != kNoRank) {
        const uint32_t delta = std::exchange(waiting->first, nodes_[waiting->first].next);
        out_.entries[delta].base = rank;
        nodes_[delta].next = std::exchange(first, delta);
      }
    }
    return first;
  }

  // The object of that rank. `base` is for a delta.
  SharedBytes build(uint32_t rank, Bytes base) {
    if (rank >= out_.own_entries) return store_.read(out_.entries[rank].id).content;
    if (nodes_[rank].kept_delta) return apply_delta(base, std::exchange(nodes_[rank].kept_delta, {}).view());
    const auto [header, data_offset] =
        read_entry_header(source_, start_ + out_.entries[rank].offset, format_);
    const uint64_t end = rank + 1 < out_.own_entries ? start_ + out_.entries[rank + 1].offset : out_.end;
    return header.type ? inflate_at(source_, data_offset, end, header.size).content
                       : apply_deflated_delta(base, source_, data_offset, end, header.size);
  }

  SharedBytes rebuild(uint32_t rank) {
    SpillVector<uint32_t> chain;
    for (; out_.entries[rank].base != kNoRank; rank = out_.entries[rank].base) chain.push_back(rank);
    SharedBytes content = build(rank, {});
    for (; !chain.empty(); chain.pop_back()) content = build(chain.back(), content.view());
    return content;
  }

  // The second pass builds every delta that rests on `root`, depth first.
  void resolve_family(uint32_t root) {
    const uint32_t first = claim_deltas(root);
    if (first == kNoRank) return;
    const ObjectType type = out_.entries[root].type;
    std::vector<Step> steps = {{root, {}, first, 0}};
    size_t held = 0;
    while (!steps.empty()) {
      check_interrupts();
      Step& step = steps.back();
      if (!step.content) held += (step.content = rebuild(step.rank)).size();
      const uint32_t rank = std::exchange(step.next_delta, nodes_[step.next_delta].next);
      const uint32_t depth = step.depth + 1;
      store_.limits().delta_depth.check(depth);

      const Object object{type, build(rank, step.content.view())};
      out_.entries[rank].type = type;
      out_.entries[rank].id = hash_object(format_, type, object.bytes());
      visit_(rank, object, step.rank < out_.own_entries ? step.content.view() : Bytes());
      if (step.next_delta == kNoRank) {
        held -= step.content.size();
        steps.pop_back();
      }
      if (const uint32_t next = claim_deltas(rank); next != kNoRank) {
        held += object.content.size();
        for (size_t i = 0; held > kKeptBaseBytes && i < steps.size(); ++i) {
          held -= std::exchange(steps[i].content, {}).size();
        }
        steps.push_back({rank, object.content, next, depth});
      }
    }
  }

  // What is still waiting belongs to a thin pack.
  void resolve_against_store() {
    for (size_t i = 0; i < by_base_id_.size(); ++i) {
      check_interrupts();
      const ObjectId& id = by_base_id_.ids()[i];
      const auto type = by_base_id_.values()[i].first != kNoRank ? store_.type_of(id) : std::nullopt;
      if (!type) continue;
      out_.entries.push_back({.id = id, .type = *type});
      nodes_.emplace_back();
      resolve_family(static_cast<uint32_t>(nodes_.size() - 1));
    }
    for (size_t i = 0; i < by_base_id_.size(); ++i) {
      if (by_base_id_.values()[i].first == kNoRank) continue;
      const std::string base = by_base_id_.ids()[i].hex();
      throw Error(ErrorCode::invalid,
                  "malformed pack: a delta's base " + base + " is in neither the pack nor the repository")
          .with("oid", base);
    }
    if (out_.entries.size() > out_.own_entries) prefer_own_bases();
  }

  // A base found in the store may later turn out to be one of the pack's own deltas.
  void prefer_own_bases() {
    auto& entries = out_.entries;
    IdMap<uint32_t> ranks;
    for (uint32_t rank = 0; rank < out_.own_entries; ++rank) ranks[entries[rank].id] = rank;
    SpillVector<uint32_t> moved_to;
    uint32_t size = out_.own_entries;
    for (size_t rank = out_.own_entries; rank < entries.size(); ++rank) {
      const uint32_t* own = ranks.find(entries[rank].id);
      moved_to.push_back(own != nullptr ? *own : size);
      if (own == nullptr) entries[size++] = entries[rank];
    }
    if (size == entries.size()) return;
    entries.resize(size);
    for (IndexedEntry& entry : entries) {
      if (entry.base != kNoRank && entry.base >= out_.own_entries)
        entry.base = moved_to[entry.base - out_.own_entries];
    }
    // Chains were joined, so they may now be too deep, or circular.
    for (const IndexedEntry& entry : entries) {
      check_interrupts();
      uint64_t depth = 0;
      for (uint32_t base = entry.base; base != kNoRank; base = entries[base].base) {
        if (++depth > size) fail_invalid("malformed pack: its deltas form a cycle");
      }
      store_.limits().delta_depth.check(depth);
    }
  }

  struct Waiting {
    uint32_t first = kNoRank;
  };

  ObjectStore& store_;
  ByteSource& source_;
  uint64_t start_;
  PackedObjectVisitor visit_;
  bool may_trail_;
  ObjectFormat format_;
  PackContents out_;
  SpillVector<Node> nodes_;
  IdMap<Waiting> by_base_id_;
};

}  // namespace

PackContents index_pack(ObjectStore& store, ByteSource& source, uint64_t start, PackedObjectVisitor visit,
                        bool may_trail) {
  return Indexer(store, source, start, visit, may_trail).run();
}

}  // namespace branchly
