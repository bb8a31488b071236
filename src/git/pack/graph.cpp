#include "git/pack/graph.hpp"

#include "base/error.hpp"

namespace branchly {
namespace {

// The number of commits, the number of foreign ids, the size of all filters, and that of the tag anchors,
// which are left out when no commit has one.
constexpr size_t kHeaderSize = 16;
// Rank, tree, two parents (4 each), time, generation (8 each), version, paths, and where the commit's
// filter and its list of introduced objects end (4 each).
constexpr size_t kRecordSize = 48;
constexpr size_t kFilterEndField = 40;
constexpr size_t kIntroducedEndField = 44;

[[noreturn]] void fail_graph() { fail_damaged("a pack's commit graph is corrupt"); }

}  // namespace

NewGraph::Commit& NewGraph::add() { return rows_.emplace_back().commit; }

void NewGraph::set_lists(size_t number, Bytes path_filter, std::span<uint32_t> introduced) {
  std::sort(introduced.begin(), introduced.end());
  std::string bytes(path_filter);
  uint32_t previous = 0;
  for (const uint32_t link : introduced) append_varint(bytes, link - std::exchange(previous, link));
  Row& row = rows_[number];
  row.start = lists_.size();
  row.filter_size = static_cast<uint32_t>(path_filter.size());
  row.links_size = static_cast<uint32_t>(bytes.size() - path_filter.size());
  lists_.insert(lists_.end(), bytes.begin(), bytes.end());
}

void NewGraph::write(PartWriter& out, const IdSet& foreign) const {
  uint64_t all_filters = 0;
  bool has_anchors = false;
  for (const Row& row : rows_) {
    all_filters += row.filter_size;
    has_anchors |= row.commit.tag_anchor != GraphCommit::kNoParent;
  }
  if (std::max(all_filters, lists_.size() - all_filters) > UINT32_MAX)
    throw Error(ErrorCode::limit, "the history is too large for one pack");

  std::string record;
  const auto flush = [&] {
    check_interrupts();
    out.append(record);
    record.clear();
  };
  for (const size_t field : {rows_.size(), foreign.size(), all_filters, has_anchors ? 4 * rows_.size() : 0})
    append_big_endian<4>(record, field);
  flush();
  uint64_t filters_end = 0;
  uint64_t links_end = 0;
  for (const auto& [commit, start, filter_size, links_size] : rows_) {
    for (const uint32_t field : {commit.rank, commit.tree, commit.parents[0], commit.parents[1]})
      append_big_endian<4>(record, field);
    append_big_endian<8>(record, commit.time);
    append_big_endian<8>(record, commit.measures.generation);
    append_big_endian<4>(record, commit.measures.version);
    append_big_endian<4>(record, commit.measures.paths);
    append_big_endian<4>(record, filters_end += filter_size);
    append_big_endian<4>(record, links_end += links_size);
    flush();
  }
  for (size_t i = 0; has_anchors && i < rows_.size(); ++i) {
    append_big_endian<4>(record, rows_[i].commit.tag_anchor);
    flush();
  }
  for (const ObjectId& id : foreign) out.append(id.raw());
  for (const Row& row : rows_) out.append({lists_.data() + row.start, row.filter_size});
  for (const Row& row : rows_) out.append({lists_.data() + row.start + row.filter_size, row.links_size});
  out.finish();
}

PackGraph::PackGraph(StorageAdapter& storage, ObjectCache& cache, const PackInfo& pack, ObjectFormat format)
    : records_(storage, cache, pack, PackPart::graph),
      lists_(storage, cache, pack, PackPart::graph),
      id_size_(id_size(format)) {
  const char* header = records_.record(0, kHeaderSize);
  count_ = load_u32(header);
  anchors_offset_ = kHeaderSize + count_ * kRecordSize;
  foreign_offset_ = anchors_offset_ + load_u32(header + 12);
  filters_offset_ = foreign_offset_ + load_u32(header + 4) * id_size_;
  introduced_offset_ = filters_offset_ + load_u32(header + 8);
  if (introduced_offset_ > records_.size()) fail_graph();
}

const char* PackGraph::record(uint32_t number) {
  if (number >= count_) fail_graph();
  return records_.record(kHeaderSize + number * kRecordSize, kRecordSize);
}

uint32_t PackGraph::number_of(uint32_t rank) {
  // Packs usually start with their commits, and then the number is the rank.
  if (rank < count_ && load_u32(record(rank)) == rank) return rank;
  for (uint32_t low = 0, high = count_; low < high;) {
    const uint32_t middle = low + (high - low) / 2;
    const uint32_t found = load_u32(record(middle));
    if (found == rank) return middle;
    if (found < rank) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  fail_graph();
}

GraphCommit PackGraph::commit(uint32_t number) {
  const char* at = record(number);
  return {.rank = load_u32(at),
          .tree = load_u32(at + 4),
          .parents = {load_u32(at + 8), load_u32(at + 12)},
          .time = load_big_endian<8>(at + 16),
          .measures = {load_big_endian<8>(at + 24), load_u32(at + 32), load_u32(at + 36)}};
}

uint32_t PackGraph::tag_anchor(uint32_t number) {
  const uint64_t offset = anchors_offset_ + uint64_t{4} * number;
  return offset < foreign_offset_ ? load_u32(records_.record(offset, 4)) : GraphCommit::kNoParent;
}

ObjectId PackGraph::foreign_id(uint32_t number) {
  const uint64_t offset = foreign_offset_ + number * id_size_;
  if (offset >= filters_offset_) fail_graph();
  return ObjectId(Bytes(records_.record(offset, id_size_), id_size_));
}

Bytes PackGraph::slice(uint32_t number, size_t end_field, uint64_t section) {
  const uint32_t start = number == 0 ? 0 : load_u32(record(number - 1) + end_field);
  const uint32_t end = load_u32(record(number) + end_field);
  if (end < start) fail_graph();
  return end == start ? Bytes() : Bytes(lists_.record(section + start, end - start), end - start);
}

Bytes PackGraph::path_filter(uint32_t number) { return slice(number, kFilterEndField, filters_offset_); }

void PackGraph::for_each_introduced(uint32_t number, FunctionRef<void(uint32_t)> visit) {
  uint64_t link = 0;
  for (Bytes list = slice(number, kIntroducedEndField, introduced_offset_); !list.empty();) {
    uint64_t step = 0;
    if (!take_varint(list, step)) fail_graph();
    visit(static_cast<uint32_t>(link += step));
  }
}

}  // namespace branchly
