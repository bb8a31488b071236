#include "data/merge/columns.hpp"

#include <map>
#include <unordered_set>

#include "base/interrupt.hpp"
#include "data/merge/key_order.hpp"
#include "data/merge/splicer.hpp"

namespace branchly {
namespace {

bool keeps_most_values(const DataFile& before, size_t old_column, const DataFile& after, size_t new_column) {
  std::unordered_set<Bytes> values;
  for (const DataNode& row : after->values->items) {
    check_interrupts();
    values.insert(new_column < row.items.size() ? row.items[new_column].value : "");
  }
  const auto kept = std::ranges::count_if(before->values->items, [&](const DataNode& row) {
    return values.contains(old_column < row.items.size() ? row.items[old_column].value : "");
  });
  return 2 * static_cast<size_t>(kept) >= before->values->items.size();
}

// A renamed column has the identity that it had in the base.
std::vector<uint64_t> identify_columns(const DataFile* base, const DataFile& table) {
  std::vector<uint64_t> identities;
  std::map<uint64_t, size_t> positions;
  for (const DataNode& name : table->header->items) {
    positions[name.identity] = identities.size();
    identities.push_back(name.identity);
  }
  if (base == nullptr) return identities;
  const std::span<const DataNode> old_names = (*base)->header->items;
  std::unordered_set<uint64_t> known;
  for (const DataNode& name : old_names) known.insert(name.identity);
  for (size_t old = 0, next = 0; old < old_names.size(); ++old) {
    if (const auto found = positions.find(old_names[old].identity); found != positions.end()) {
      next = found->second + 1;
    } else if (next < identities.size() && !known.contains(identities[next]) &&
               keeps_most_values(*base, old, table, next)) {
      identities[next++] = old_names[old].identity;
    }
  }
  return identities;
}

class TableWriter {
 public:
  TableWriter(const DataFile& table, char separator) : table_(table), separator_(separator) {}

  // `columns` are the table's own header cells in their new order, with null for one that it lacks.
  std::string run(std::span<const DataNode* const> names, std::span<const DataNode* const> columns) {
    const DataNode& header = *table_->header;
    append_between_rows(header.lead());
    append_cells(names);
    text_ += header.trail();
    std::vector<const DataNode*> cells;
    for (const DataNode& row : table_->written->items) {
      check_interrupts();
      cells.clear();
      for (const DataNode* column : columns) {
        const size_t at = column != nullptr ? column - header.items.data() : SIZE_MAX;
        cells.push_back(at < row.items.size() ? &row.items[at] : nullptr);
      }
      for (size_t at = header.items.size(); at < row.items.size(); ++at) cells.push_back(&row.items[at]);
      append_between_rows(row.lead());
      append_cells(cells);
      text_ += row.trail();
    }
    append_between_rows(table_->written->closing());
    return std::move(text_);
  }

 private:
  void append_between_rows(Bytes text) {
    for (const char c : text) text_ += c == table_->separator ? separator_ : c;
  }

  void append_cells(std::span<const DataNode* const> cells) {
    for (size_t at = 0; at < cells.size(); ++at) {
      if (at > 0) text_ += separator_;
      if (cells[at] != nullptr) append_cell(*cells[at]);
    }
  }

  void append_cell(const DataNode& cell) {
    const bool is_bare = cell.text() == cell.value;
    if (!is_bare || (cell.value.find(separator_) == Bytes::npos &&
                     (separator_ == '\t' || !cell.value.starts_with('"')))) {
      text_ += cell.text();
      return;
    }
    text_ += '"';
    for (const char c : cell.value) text_.append(c == '"' ? 2 : 1, c);
    text_ += '"';
  }

  const DataFile& table_;
  char separator_;
  std::string text_;
};

}  // namespace

bool columns_differ(const Trio<const DataFile*>& tables) {
  const DataFile& ours = *tables[kOurs];
  return std::ranges::any_of(tables, [&](const DataFile* table) {
    return table != nullptr && ((*table)->separator != ours->separator ||
                                !std::ranges::equal((*table)->header->items, ours->header->items, {},
                                                    &DataNode::key, &DataNode::key));
  });
}

std::optional<MergedColumns> merge_columns(const Trio<const DataFile*>& tables, Side winner) {
  Versions headers{};
  Identities identities;
  Trio<char> separators{};
  MergedColumns merged;
  for (const Side side : kAllSides) {
    if (tables[side] == nullptr) continue;
    headers[side] = (*tables[side])->header;
    identities[side] = identify_columns(tables[kBase], *tables[side]);
    separators[side] = (*tables[side])->separator;
    for (const DataNode& name : headers[side]->items) merged.names[side].emplace_back(name.key);
  }

  std::vector<const DataNode*> names;
  Trio<std::vector<const DataNode*>> columns;
  for (const Slot& slot : plan_by_key(headers, identities, nullptr, {}).slots) {
    const auto& [base, ours, theirs] = slot.versions;
    const DataNode* name = slot.versions[Splicer::pick(slot.versions, &DataNode::text).side];
    if (base != nullptr && ours != nullptr && theirs != nullptr && ours->key != theirs->key) {
      name = ours->key == base->key ? theirs : theirs->key == base->key ? ours : slot.versions[winner];
      if (ours->key != base->key && theirs->key != base->key) merged.renamed_twice = base->key;
    }
    const bool is_deleted = base != nullptr && (ours == nullptr || theirs == nullptr);
    if (!is_deleted) names.push_back(name);
    for (const Side side : kAllSides) {
      if (slot.versions[side] != nullptr)
        merged.names[side][slot.versions[side] - headers[side]->items.data()] = name->key;
      if (!is_deleted) columns[side].push_back(slot.versions[side]);
    }
  }

  const char separator = changed_one(separators[kBase], separators[kOurs], separators[kTheirs]);
  for (const Side side : kAllSides) {
    if (tables[side] == nullptr) continue;
    if (names.empty() || names.size() * (*tables[side])->values->items.size() > kMostDataValues)
      return std::nullopt;
    merged.texts[side] = TableWriter(*tables[side], separator).run(names, columns[side]);
  }
  return merged;
}

}  // namespace branchly
