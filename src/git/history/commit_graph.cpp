#include "git/history/commit_graph.hpp"

#include "git/object/commit.hpp"
#include "git/pack/stored_pack.hpp"

namespace branchly {

CommitRef CommitGraph::add_node() {
  if (size_ % kNodesPerBlock != 0) return size_++;
  if (slabs_.empty() || slabs_.back().capacity() - slabs_.back().size() < kNodesPerBlock)
    slabs_.emplace_back().reserve(std::max(size_, kNodesPerBlock));
  SpillVector<Node>& slab = slabs_.back();
  slab.resize(slab.size() + kNodesPerBlock);
  nodes_.push_back(&slab[slab.size() - kNodesPerBlock]);
  return size_++;
}

CommitRef CommitGraph::ref_in_main_pack(uint32_t number) {
  auto& block = by_number_.at(number / kNumbersPerBlock);
  if (!block) block = std::make_unique<std::array<CommitRef, kNumbersPerBlock>>();
  CommitRef& entry = (*block)[number % kNumbersPerBlock];
  if (entry == 0) {
    entry = add_node() + 1;
    node_of(entry - 1).position = {main_pack_.value_or(nullptr), number};
  }
  return entry - 1;
}

CommitRef CommitGraph::ref(const ObjectId& id) {
  if (const CommitRef* known = by_id_.find(id)) return *known;
  if (!main_pack_) {
    StoredPack* largest = store_.packs().empty() ? nullptr : store_.packs().front();
    const PackGraph* graph = largest != nullptr ? largest->graph() : nullptr;
    by_number_.resize(graph != nullptr ? graph->size() / kNumbersPerBlock + 1 : 0);
    main_pack_ = graph != nullptr ? largest : nullptr;
  }
  StoredPack* main = *main_pack_;
  const uint32_t rank = main != nullptr ? main->index().find(id) : kNoRank;
  const CommitRef commit =
      rank != kNoRank ? ref_in_main_pack(main->graph()->number_of(rank)) : (by_id_[id] = add_node());
  node_of(commit).id = id;
  return commit;
}

ObjectId CommitGraph::id(CommitRef commit) {
  Node& node = node_of(commit);
  if (!node.id) node.id = node.position.pack->commit_id(node.position.number);
  return node.id;
}

void CommitGraph::load(CommitRef commit, Node& node) {
  check_interrupts();
  if (node.position.pack == nullptr) {
    const PackLocation at = store_.locate(id(commit));
    if (at && at.pack->graph() != nullptr) node.position = {at.pack, at.pack->graph()->number_of(at.rank)};
  }

  scratch_.clear();
  StoredPack* pack = node.position.pack;
  const GraphCommit record = pack != nullptr ? pack->graph()->commit(node.position.number) : GraphCommit();
  if (pack != nullptr && record.parents[1] != GraphCommit::kManyParents) {
    PackGraph& graph = *pack->graph();
    for (const uint32_t link : record.parents) {
      if (link == GraphCommit::kNoParent) break;
      const bool local = link < graph.size();
      scratch_.push_back(local && pack == main_pack_ ? ref_in_main_pack(link) : ref(pack->commit_id(link)));
      Node& parent = node_of(scratch_.back());
      if (local && !parent.loaded && parent.position.pack == nullptr) parent.position = {pack, link};
    }
    node.time = record.time;
    node.measures = record.measures;
  } else {
    const SharedBytes content = store_.read(id(commit), ObjectType::commit);
    const CommitView view = parse_commit(content.view(), store_.format());
    for (const ObjectId& parent : view.parents) scratch_.push_back(ref(parent));
    node.time = view.time();
    node.tree = view.tree;
    node.measures = store_.measures(id(commit));
  }

  if (scratch_.size() > node.first_parents.size()) {
    node.parents = octopus_parents_.emplace_back(scratch_);
  } else {
    std::copy(scratch_.begin(), scratch_.end(), node.first_parents.begin());
    node.parents = std::span(node.first_parents).first(scratch_.size());
  }
  node.loaded = true;
}

const ObjectId& CommitGraph::tree(CommitRef commit) {
  Node& node = loaded(commit);
  if (!node.tree) {
    StoredPack& pack = *node.position.pack;
    const uint32_t link = pack.graph()->commit(node.position.number).tree;
    const uint32_t objects = pack.index().size();
    node.tree = link < objects ? pack.index().id(link) : pack.graph()->foreign_id(link - objects);
  }
  return node.tree;
}

SharedBytes CommitGraph::content(CommitRef commit) {
  const auto [pack, number] = position(commit);
  if (pack == nullptr) return store_.read(id(commit), ObjectType::commit);
  return pack->read(pack->graph()->commit(number).rank).content;
}

}  // namespace branchly
