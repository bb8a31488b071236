#include "git/packing/pack_builder.hpp"

#include <numeric>

#include "base/error.hpp"
#include "git/object/commit.hpp"
#include "git/object/tag_headers.hpp"
#include "git/pack/path_filter.hpp"
#include "git/pack/stored_pack.hpp"
#include "git/store/commit_survey.hpp"
#include "git/store/tag_anchor.hpp"

namespace branchly {
namespace {

class GraphBuilder {
 public:
  GraphBuilder(ObjectStore& store, StoredPack& pack, uint64_t most_introduced)
      : store_(store),
        pack_(pack),
        surveyor_(store),
        limit_{store.limits().tree_paths.setting, "number of paths that one pack's commits add",
               most_introduced} {}

  void add(const ObjectId& id, uint32_t rank) {
    const Object object = pack_.read(rank);
    CommitView view = parse_commit(object.bytes(), store_.format());
    numbers_.insert(id);
    GraphCommit& commit = commits_.emplace_back().commit;
    commit.rank = rank;
    commit.time = view.time();
    const bool changes_tags = has_tag_headers(view);
    links_.push_back({view.tree, std::move(view.parents), changes_tags});
  }

  void write(PartWriter& out) {
    // Oldest first, so that the trees of one commit are still cached for the next.
    std::vector<uint32_t> waiting(commits_.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    std::stable_sort(waiting.begin(), waiting.end(), [&](uint32_t a, uint32_t b) {
      return commits_[a].commit.time > commits_[b].commit.time;
    });
    while (!waiting.empty()) {
      check_interrupts();
      const uint32_t number = waiting.back();
      const size_t before = waiting.size();
      for (const ObjectId& parent : links_[number].parents) {
        const uint32_t found = numbers_.find(parent);
        if (found != IdSet::kAbsent && !is_surveyed(found)) waiting.push_back(found);
      }
      if (waiting.size() > before) continue;
      waiting.pop_back();
      if (!is_surveyed(number)) survey(number);
    }
    write_graph(out, commits_, foreign_);
  }

 private:
  struct Links {
    ObjectId tree;
    std::vector<ObjectId> parents;
    bool changes_tags;
    ObjectId tag_anchor = {};
  };

  bool is_surveyed(uint32_t number) const { return commits_[number].commit.measures.version != 0; }

  uint32_t object_link(const ObjectId& id) {
    const uint32_t rank = pack_.index().find(id);
    return rank != kNoRank ? rank : pack_.index().size() + foreign_.intern(id).first;
  }

  uint32_t commit_link(const ObjectId& id) {
    const uint32_t number = numbers_.find(id);
    return number != IdSet::kAbsent ? number
                                    : static_cast<uint32_t>(commits_.size()) + foreign_.intern(id).first;
  }

  void find_anchor(uint32_t number) {
    const auto anchor_of = [&](const ObjectId& id) {
      const uint32_t found = numbers_.find(id);
      return found != IdSet::kAbsent ? links_[found].tag_anchor : store_.tag_anchor(id);
    };
    const auto generation_of = [&](const ObjectId& id) {
      const uint32_t found = numbers_.find(id);
      return (found != IdSet::kAbsent ? commits_[found].commit.measures : store_.measures(id)).generation;
    };
    Links& links = links_[number];
    links.tag_anchor = find_tag_anchor({store_, anchor_of, generation_of}, numbers_[number],
                                       links.changes_tags, links.parents);
    if (links.tag_anchor) commits_[number].tag_anchor = commit_link(links.tag_anchor);
  }

  void survey(uint32_t number) {
    NewGraphCommit& out = commits_[number];
    const Links& links = links_[number];
    std::vector<SurveyedCommit> parents;
    for (const ObjectId& parent : links.parents) {
      const uint32_t link = commit_link(parent);
      parents.push_back(link < commits_.size()
                            ? SurveyedCommit{links_[link].tree, commits_[link].commit.measures}
                            : surveyor_.stored(parent));
      out.commit.parents[std::min<size_t>(parents.size(), 2) - 1] =
          parents.size() <= 2 ? link : GraphCommit::kManyParents;
    }
    out.commit.tree = object_link(links.tree);
    out.commit.measures = surveyor_.survey(
        links.tree, out.commit.time, parents,
        [&](const Introduced& object) { out.introduced.push_back(object_link(object.item.id)); });
    limit_.check(introduced_ += out.introduced.size());
    out.introduced.shrink_to_fit();
    find_anchor(number);
    out.path_filter = make_path_filter(surveyor_.changed_paths());
  }

  ObjectStore& store_;
  StoredPack& pack_;
  CommitSurveyor surveyor_;
  Limit limit_;
  uint64_t introduced_ = 0;
  IdSet numbers_;
  std::vector<NewGraphCommit> commits_;
  std::vector<Links> links_;
  IdSet foreign_;
};

}  // namespace

PackBuilder::PackBuilder(ObjectStore& store, const StorageKey& key)
    : store_(store), info_{.key = key}, entries_(store.storage(), info_, PackPart::entries) {}

PackInfo PackBuilder::finish(std::span<const IndexedEntry> entries, Instant stored_at,
                             uint64_t most_introduced) {
  info_.objects = static_cast<uint32_t>(entries.size());
  info_.stored_at = stored_at;
  entries_.finish();
  PartWriter index(store_.storage(), info_, PackPart::index);
  write_index(index, entries);

  try {
    GraphBuilder graph(store_, store_.attach(info_), most_introduced);
    for (uint32_t rank = 0; rank < entries.size(); ++rank) {
      check_interrupts();
      if (entries[rank].type == ObjectType::commit) graph.add(entries[rank].id, rank);
    }
    PartWriter out(store_.storage(), info_, PackPart::graph);
    graph.write(out);
  } catch (...) {
    store_.forget_packs();
    throw;
  }
  store_.forget_packs();
  store_.storage().add_pack(info_);
  return info_;
}

}  // namespace branchly
