#include "data/formats/toml_tables.hpp"

#include <unordered_map>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "data/formats/toml_scalars.hpp"

namespace branchly {
namespace {

class TomlTables {
 public:
  explicit TomlTables(DataTree& tree) : tree_(tree) {}

  const DataNode& gather(const DataNode& written) {
    std::vector<DataNode> top{written};
    tables_.push_back({Origin::header, &top, 0});
    for (walk_.push_back({written.items, 0}); !walk_.empty();) {
      check_interrupts();
      auto& [rest, table] = walk_.back();
      if (rest.empty()) {
        walk_.pop_back();
        continue;
      }
      const DataNode& item = rest.front();
      rest = rest.subspan(1);
      place(item, table);
    }
    // A table is made after the one that holds it.
    for (auto table = tables_.rbegin(); table != tables_.rend(); ++table) {
      table->node().is_implicit = table->origin != Origin::header && table->origin != Origin::brackets;
      if (!table->is_as_written) tree_.set_items(table->node(), table->items);
    }
    DataNode holder;
    tree_.set_items(holder, top);
    return holder.items.front();
  }

 private:
  using Kind = DataNode::Kind;

  // What made a container decides what may add to it.
  enum class Origin : uint8_t { longer_header, header, dotted_key, brackets, array_of_tables };
  struct Table {
    DataNode& node() const { return (*siblings)[position]; }

    Origin origin;
    std::vector<DataNode>* siblings;
    size_t position;
    std::vector<DataNode> items = {};
    // Of an array of tables.
    size_t last_element = 0;
    // Its node is that of its section, until a later header reaches into it.
    bool is_as_written = false;
  };
  struct Place {
    std::span<const DataNode> rest;
    size_t table;
  };
  static constexpr size_t kNoTable = SIZE_MAX;

  [[noreturn]] void fail_twice(const DataNode& item, Bytes key) const {
    tree_.fail(item.is_implicit ? item.items.front().label_at : item.label_at,
               concat("the key ", in_quotes(key), " is defined twice"));
  }

  // Whether its items are already what they stand for. Most are, and then need no second node.
  static bool is_plain(const DataNode& container, int levels = 4) {
    return levels > 0 && std::ranges::all_of(container.items, [&](const DataNode& item) {
             return !item.is_section && !item.is_repeated &&
                    item.key.find(kTomlKeySeparator) == Bytes::npos &&
                    (!item.is_container() || is_plain(item, levels - 1));
           });
  }

  void fill(size_t number, const DataNode& written) {
    Table& table = tables_[number];
    if (written.kind == Kind::list || !table.items.empty() || !is_plain(written))
      return walk_.push_back({written.items, number});
    table.is_as_written = true;
    table.node().items = written.items;
    table.node().digest = written.digest;
  }

  void reopen(size_t number) {
    Table& table = tables_[number];
    if (!std::exchange(table.is_as_written, false)) return;
    table.items.assign(table.node().items.begin(), table.node().items.end());
    for (const DataNode& item : table.items) members_[digest_of(item.key, number).low] = kNoTable;
  }

  size_t add_table(size_t parent, Bytes key, Kind kind, Origin origin) {
    tree_.count(1);
    std::vector<DataNode>& siblings = tables_[parent].items;
    siblings.emplace_back().key = key;
    siblings.back().kind = kind;
    tables_.push_back({origin, &siblings, siblings.size() - 1});
    return tables_.size() - 1;
  }

  // The table at `key`, which is made if there is nothing. It must be new, or have one of the origins
  // allowed.
  size_t enter(size_t parent, Bytes key, Origin origin, std::initializer_list<Origin> allowed,
               const DataNode& item) {
    reopen(parent);
    const auto [entry, is_new] = members_.try_emplace(digest_of(key, parent).low, kNoTable);
    if (is_new)
      return entry->second =
                 add_table(parent, key, origin == Origin::array_of_tables ? Kind::list : Kind::map, origin);
    if (entry->second == kNoTable ||
        std::find(allowed.begin(), allowed.end(), tables_[entry->second].origin) == allowed.end())
      fail_twice(item, key);
    Origin& has = tables_[entry->second].origin;
    if (has == Origin::longer_header) has = origin;
    return entry->second;
  }

  // A header's path starts at the top, wherever it stands.
  size_t enter_section(const DataNode& section) {
    size_t table = 0;
    Bytes path = section.key;
    while (path.find(kTomlKeySeparator) != Bytes::npos) {
      table = enter(table, take_until(path, kTomlKeySeparator), Origin::longer_header,
                    {Origin::longer_header, Origin::header, Origin::dotted_key, Origin::array_of_tables},
                    section);
      if (tables_[table].origin == Origin::array_of_tables) table = tables_[table].last_element;
    }
    return section.kind == Kind::list
               ? enter(table, path, Origin::array_of_tables, {Origin::array_of_tables}, section)
               : enter(table, path, Origin::header, {Origin::longer_header}, section);
  }

  void place(const DataNode& item, size_t table) {
    if (item.is_section) return fill(enter_section(item), item);
    const bool is_member = tables_[table].node().kind == Kind::map;
    Bytes key = is_member ? item.key : "";
    while (key.find(kTomlKeySeparator) != Bytes::npos)
      table = enter(table, take_until(key, kTomlKeySeparator), Origin::dotted_key,
                    {Origin::dotted_key, Origin::longer_header}, item);
    if (is_member && !members_.try_emplace(digest_of(key, table).low, kNoTable).second) fail_twice(item, key);
    if (!item.is_container() || (item.layout == Layout::flow && is_plain(item))) {
      tables_[table].items.push_back(item);
      tables_[table].items.back().key = key;
      return;
    }
    const size_t inner =
        add_table(table, key, item.kind, item.layout == Layout::flow ? Origin::brackets : Origin::header);
    tables_[table].last_element = inner;
    fill(inner, item);
  }

  DataTree& tree_;
  std::deque<Table> tables_;
  // By a hash of a table and a key. What nothing may add to has no table here.
  std::unordered_map<uint64_t, size_t> members_;
  std::vector<Place> walk_;
};

}  // namespace

const DataNode& gather_toml_tables(DataTree& tree, const DataNode& written) {
  return TomlTables(tree).gather(written);
}

}  // namespace branchly
