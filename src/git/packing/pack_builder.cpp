#include "git/packing/pack_builder.hpp"

#include <numeric>

#include "base/error.hpp"
#include "git/object/commit.hpp"
#include "git/object/tag_headers.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/delta.hpp"
#include "git/pack/entry.hpp"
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
    const CommitView view = parse_commit(object.bytes(), store_.format());
    numbers_.insert(id);
    GraphCommit& commit = commits_.add();
    commit.rank = rank;
    commit.time = view.time();
    const bool changes_tags = has_tag_headers(view);
    parents_.insert(parents_.end(), view.parents.begin(), view.parents.end());
    links_.push_back({view.tree, parents_.size(), changes_tags});
  }

  void write(PartWriter& out) {
    // Oldest first, so that the trees of one commit are still cached for the next.
    SpillVector<uint32_t> waiting(commits_.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    std::sort(waiting.begin(), waiting.end(), [&](uint32_t a, uint32_t b) {
      return std::pair(commits_[b].time, a) < std::pair(commits_[a].time, b);
    });
    while (!waiting.empty()) {
      check_interrupts();
      const uint32_t number = waiting.back();
      const size_t before = waiting.size();
      for (const ObjectId& parent : parents_of(number)) {
        const uint32_t found = numbers_.find(parent);
        if (found != IdSet::kAbsent && !is_surveyed(found)) waiting.push_back(found);
      }
      if (waiting.size() > before) continue;
      waiting.pop_back();
      if (!is_surveyed(number)) survey(number);
    }
    commits_.write(out, foreign_);
  }

 private:
  struct Links {
    ObjectId tree;
    // Where its own end in parents_.
    size_t parents_end;
    bool changes_tags;
    ObjectId tag_anchor = {};
  };

  std::span<const ObjectId> parents_of(uint32_t number) const {
    const size_t start = number == 0 ? 0 : links_[number - 1].parents_end;
    return std::span(parents_).subspan(start, links_[number].parents_end - start);
  }

  bool is_surveyed(uint32_t number) { return commits_[number].measures.version != 0; }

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
      return (found != IdSet::kAbsent ? commits_[found].measures : store_.measures(id)).generation;
    };
    Links& links = links_[number];
    links.tag_anchor = find_tag_anchor({store_, anchor_of, generation_of}, numbers_[number],
                                       links.changes_tags, parents_of(number));
    if (links.tag_anchor) commits_[number].tag_anchor = commit_link(links.tag_anchor);
  }

  void survey(uint32_t number) {
    NewGraph::Commit& out = commits_[number];
    const Links& links = links_[number];
    std::vector<SurveyedCommit> parents;
    for (const ObjectId& parent : parents_of(number)) {
      const uint32_t link = commit_link(parent);
      parents.push_back(link < commits_.size() ? SurveyedCommit{links_[link].tree, commits_[link].measures}
                                               : surveyor_.stored(parent));
      out.parents[std::min<size_t>(parents.size(), 2) - 1] =
          parents.size() <= 2 ? link : GraphCommit::kManyParents;
    }
    out.tree = object_link(links.tree);
    out.measures = surveyor_.survey(links.tree, out.time, parents, [&](const Introduced& object) {
      links_of_one_.push_back(object_link(object.item.id));
    });
    limit_.check(introduced_ += links_of_one_.size());

    find_anchor(number);
    commits_.set_lists(number, make_path_filter(surveyor_.changed_paths()), links_of_one_);
    links_of_one_.clear();
  }

  ObjectStore& store_;
  StoredPack& pack_;
  CommitSurveyor surveyor_;
  Limit limit_;
  uint64_t introduced_ = 0;
  IdSet numbers_;
  NewGraph commits_;
  SpillVector<ObjectId> parents_;
  SpillVector<uint32_t> links_of_one_;
  SpillVector<Links> links_;
  IdSet foreign_;
};

}  // namespace

PackBuilder::PackBuilder(ObjectStore& store, const StorageKey& key)
    : store_(store), info_{.key = key}, entries_(store.storage(), info_, PackPart::entries) {}

IndexedEntry PackBuilder::encode(const ObjectId& id, const Object& object, const Base& base) {
  IndexedEntry entry{id, object.type, kNoRank, entries_.size()};
  const auto delta = base.rank != kNoRank
                         ? DeltaEncoder(base.content).encode(object.bytes(), object.content.size())
                         : std::nullopt;
  if (delta) entry.base = base.rank;
  const Bytes data = delta ? Bytes(*delta) : object.bytes();
  std::string bytes;
  append_entry_header(bytes, {.type = delta ? std::nullopt : std::optional(object.type),
                              .base_distance = delta ? entry.offset - base.offset : 0,
                              .base_id = {},
                              .size = data.size()});
  append_deflated(bytes, data, Effort::full);
  entries_.append(bytes);
  return entry;
}

void PackBuilder::begin(size_t objects) {
  std::string header;
  append_pack_header(header, static_cast<uint32_t>(objects));
  entries_.append(header);
}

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
