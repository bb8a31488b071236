#include "git/packing/selection.hpp"

#include "git/history/ancestry.hpp"
#include "git/object/commit.hpp"
#include "git/pack/path_filter.hpp"
#include "git/pack/stored_pack.hpp"
#include "git/store/tree_walk.hpp"

namespace branchly {
namespace {

constexpr uint64_t kUnlimited = UINT64_MAX;

uint64_t name_ending(Bytes path) {
  const Bytes name = path.substr(path.rfind('/') + 1);
  uint64_t ending = 0;
  for (size_t i = 0; i < 8; ++i)
    ending = ending << 8 | (i < name.size() ? byte_at(name, name.size() - 1 - i) : 0);
  return ending;
}

}  // namespace

PackSelection::PackSelection(CommitGraph& graph, ObjectFilter filter)
    : graph_(graph),
      store_(graph.store()),
      filter_(filter),
      surveyor_(store_),
      selected_(store_),
      present_(store_) {}

void PackSelection::assume_present(const ObjectId& tree) {
  receiver_has_any_ = true;
  if (!present_.insert(tree)) return;
  walk_tree(store_, tree, [&](Bytes, const TreeItem& item) {
    return item.mode != FileMode::submodule && present_.insert(item.id) ? Walk::enter : Walk::skip;
  });
}

bool PackSelection::admits(const TreeItem& item, uint64_t depth) {
  if (item.mode == FileMode::submodule || depth >= filter_.depth) return false;
  if (item.is_directory() || filter_.blob_size == kUnlimited) return true;
  return filter_.blob_size > 0 && store_.size_of(item.id) < filter_.blob_size;
}

void PackSelection::take_hint(const Introduced& object) {
  const auto& [path, item, previous] = object;
  if (hints_.find(item.id) != nullptr) return;
  const bool comparable = previous && type_for(previous.mode) == type_for(item.mode);
  hints_[item.id] = {name_ending(path), hash_path(path), comparable ? previous.id : ObjectId()};
}

void PackSelection::take_hints(CommitRef commit) {
  hints_[graph_.id(commit)];
  surveyor_.survey(graph_.content(commit).view(), [&](const Introduced& object) { take_hint(object); });
}

void PackSelection::add(const Introduced& object) {
  if (!present_.contains(object.item.id) && selected_.insert(object.item.id)) take_hint(object);
}

void PackSelection::add_from_graph(StoredPack& pack, uint32_t link) {
  const uint32_t count = pack.index().size();
  const ObjectId foreign = link < count ? ObjectId() : pack.graph()->foreign_id(link - count);
  const PackLocation at = foreign ? store_.locate(foreign) : selected_.canonical({&pack, link});
  if (at ? present_.contains(at) : present_.loose().contains(foreign)) return;
  if (filter_.blob_size != kUnlimited) {
    const ObjectType type = at ? at.pack->index().extent(at.rank).type : store_.read(foreign).type;
    if (type == ObjectType::blob && !admits({FileMode::file, at ? at.pack->index().id(at.rank) : foreign}, 0))
      return;
  }
  if (at) {
    selected_.insert(at);
  } else {
    selected_.insert_loose(foreign);
  }
}

bool PackSelection::is_version_of_large_file(StoredPack& pack, uint32_t link) {
  if (link >= pack.index().size()) return false;
  const PackIndex::Extent extent = pack.index().extent(link);
  const bool is_large = extent.base == kNoRank ? extent.end - extent.offset >= kLargeEntry
                                               : large_versions_.contains({&pack, extent.base});
  if (is_large) large_versions_.emplace(&pack, link);
  return is_large;
}

void PackSelection::add_commit(CommitRef commit) {
  check_interrupts();
  // What a commit introduces says nothing of depth.
  if (filter_.depth != kUnlimited) return add_shallow_commit(commit);
  if (const auto position = graph_.position(commit); position.pack != nullptr) {
    StoredPack& pack = *position.pack;
    selected_.insert(selected_.canonical({&pack, pack.graph()->commit(position.number).rank}));
    // A pack keeps a file's newest version whole, but a receiver that has an older one needs only a delta.
    bool needs_hints = false;
    pack.graph()->for_each_introduced(position.number, [&](uint32_t link) {
      add_from_graph(pack, link);
      needs_hints |= receiver_has_any_ && is_version_of_large_file(pack, link);
    });
    if (needs_hints) take_hints(commit);
  } else {
    selected_.insert(graph_.id(commit));
    surveyor_.survey(graph_.content(commit).view(), [&](const Introduced& object) {
      if (admits(object.item, 0)) add(object);
    });
  }
}

void PackSelection::add_shallow_commit(CommitRef commit) {
  selected_.insert(graph_.id(commit));
  if (filter_.depth > 0 && !present_.contains(graph_.tree(commit))) add_tree(graph_.tree(commit));
}

void PackSelection::add_tree(const ObjectId& tree) {
  if (std::exchange(entered_[tree], 1) == 1) return;
  add({"", {FileMode::directory, tree}, {}});
  walk_tree(store_, tree, [&](Bytes path, const TreeItem& item) {
    const uint64_t depth = filter_.depth == kUnlimited ? 0 : 1 + std::count(path.begin(), path.end(), '/');
    if (!admits(item, depth) || present_.contains(item.id)) return Walk::skip;
    add({path, item, {}});
    if (!item.is_directory()) return Walk::skip;
    uint64_t& entered = entered_[item.id];
    if (entered != 0 && entered <= depth + 1) return Walk::skip;
    entered = depth + 1;
    return Walk::enter;
  });
}

std::optional<CommitRef> PackSelection::add_tip(const ObjectId& id) {
  for (ObjectId at = id;; at = parse_tag(store_.read(at).bytes(), store_.format()).target) {
    check_interrupts();
    const auto type = store_.type_of(at);
    if (type == ObjectType::commit) return graph_.ref(at);
    selected_.insert(at);
    if (type == ObjectType::tree) add_tree(at);
    if (type != ObjectType::tag) return std::nullopt;
  }
}

std::vector<CommitRef> PackSelection::add_range(std::span<const ObjectId> wants,
                                                std::span<const ObjectId> haves) {
  std::vector<CommitRef> included;
  std::vector<CommitRef> excluded;
  IdSet had;
  for (const ObjectId& have : haves) {
    had.insert(have);
    const ObjectId target = store_.peel(have);
    if (store_.type_of(target) == ObjectType::commit) excluded.push_back(graph_.ref(target));
  }
  for (const ObjectId& want : wants) {
    if (const auto commit = had.contains(want) ? std::nullopt : add_tip(want)) included.push_back(*commit);
  }
  CommitRange range = commit_range(graph_, included, excluded);
  for (const CommitRef commit : range.boundary) assume_present(graph_.tree(commit));
  for (const CommitRef commit : range.commits) add_commit(commit);
  return std::move(range.boundary);
}

}  // namespace branchly
