#include "repo/maintenance/gc.hpp"

#include <map>
#include <set>

#include "base/error.hpp"
#include "git/object/check.hpp"
#include "git/pack/stored_pack.hpp"
#include "git/packing/pack_builder.hpp"
#include "git/packing/writer.hpp"
#include "repo/lfs/large_files.hpp"
#include "repo/maintenance/pack_choice.hpp"

namespace branchly {
namespace {

// A pack of this size is not worth rewriting for garbage that it outweighs so many times.
constexpr uint64_t kLargePack = 4 * kMegabyte;
constexpr uint64_t kPackOverGarbage = 20;

// One round: it decides from the state that it first sees, and checks that again before it prunes.
class Collector {
 public:
  Collector(Repository& repo, const GcRequest& request, GcReport& report)
      : repo_(repo),
        store_(repo.objects()),
        storage_(repo.storage()),
        request_(request),
        report_(report),
        packs_(store_.packs()),
        kept_(repo.graph()) {}

  // False if a writer began to use something that was about to be pruned; then none was.
  bool run(bool saves_all_space) {
    mark();
    expire_reflog();
    choose_packs(saves_all_space);
    write_pack();
    storage_.delete_loose(packed_loose_);
    for (StoredPack* pack : merged_) {
      if (!holds_garbage_.contains(pack)) storage_.remove_pack(pack->info().key);
    }
    report_.merged_packs += merged_.size();
    if (garbage_.empty()) return true;

    repo_.host().keep_writers_out();
    repo_.forget_storage();
    if (garbage_is_in_use()) return false;
    storage_.delete_loose(garbage_loose_);
    for (StoredPack* pack : holds_garbage_) storage_.remove_pack(pack->info().key);
    report_.pruned_objects += garbage_.size();
    return true;
  }

 private:
  bool protects(const ReflogEntry& entry) const {
    return entry.at >= std::max(request_.prune_before, request_.reflog_before);
  }

  std::vector<ObjectId> roots() {
    IdSet ids;
    storage_.list_refs("", [&](const Ref& ref) { ids.insert(ref.id); });
    for (const ObjectId& id : repo_.host().held_commits()) ids.insert(id);
    storage_.read_reflog("", INT64_MAX, [&](const ReflogEntry& entry) {
      for (const ObjectId& id : {entry.old_id, entry.new_id}) {
        if (id && protects(entry)) ids.insert(id);
      }
      return true;
    });
    return {ids.begin(), ids.end()};
  }

  // Visits each stored copy that is not marked as kept; the pack is null for a loose one.
  void for_each_unmarked(FunctionRef<void(const ObjectId&, Instant stored_at, StoredPack*)> visit) {
    const ObjectSet& kept = kept_.selected();
    for (const LooseInfo& info : loose_.values()) {
      if (!kept.contains(info.id)) visit(info.id, info.stored_at, nullptr);
    }
    for (StoredPack* pack : packs_) {
      for (uint32_t rank = 0; rank < pack->index().size(); ++rank) {
        check_interrupts();
        if (!kept.contains(kept.canonical({pack, rank})))
          visit(pack->index().id(rank), pack->info().stored_at, pack);
      }
    }
  }

  // A writer may find such garbage and use it, so all that it names must stay too.
  void spare_little_garbage(const std::vector<ObjectId>& reached) {
    const ObjectSet& kept = kept_.selected();
    std::vector<ObjectId> spared;
    for (StoredPack* pack : packs_) {
      const uint64_t size = pack->info().part_sizes[static_cast<size_t>(PackPart::entries)];
      const size_t before = spared.size();
      uint64_t garbage = 0;
      for (uint32_t rank = 0; size >= kLargePack && rank < pack->index().size(); ++rank) {
        check_interrupts();
        if (kept.contains(kept.canonical({pack, rank}))) continue;
        const PackIndex::Extent extent = pack->index().extent(rank);
        garbage += extent.end - extent.offset;
        spared.push_back(pack->index().id(rank));
      }
      if (garbage * kPackOverGarbage > size) spared.resize(before);
    }
    if (!spared.empty()) kept_.add_range(spared, reached);
  }

  // What nothing reaches is spared while it is young, and so is all that it names.
  void mark() {
    storage_.list_loose("", [&](const LooseInfo& info) {
      LooseInfo& newest = loose_[info.id];
      if (!newest.id || info.stored_at > newest.stored_at) newest = info;
      return true;
    });
    const std::vector<ObjectId> reached = roots();
    kept_.add_range(reached, {});

    std::vector<ObjectId> spared;
    for_each_unmarked([&](const ObjectId& id, Instant stored_at, StoredPack* pack) {
      if (stored_at < request_.prune_before) return;
      spared.push_back(id);
      spared_since_[pack] = std::max(spared_since_[pack], stored_at);
    });
    if (!spared.empty()) kept_.add_range(spared, reached);
    if (request_.spares_little_garbage) spare_little_garbage(reached);

    for_each_unmarked([&](const ObjectId& id, Instant, StoredPack* pack) {
      if (id == empty_tree_id(store_.format())) return;
      garbage_.insert(id);
      pack != nullptr ? static_cast<void>(holds_garbage_.insert(pack)) : garbage_loose_.push_back(id);
    });
    for (const ObjectId& id : loose_.ids()) {
      if (!garbage_.contains(id)) packed_loose_.push_back(id);
    }
  }

  // A ref's log loses its oldest entries only, so that what is left has no gaps.
  void expire_reflog() {
    std::map<std::string, Instant> expired;
    storage_.read_reflog("", INT64_MAX, [&](const ReflogEntry& entry) {
      if (entry.at < request_.reflog_before || garbage_.contains(entry.old_id) ||
          garbage_.contains(entry.new_id))
        expired.emplace(entry.ref, entry.at);
      return true;
    });
    for (const auto& [ref, until] : expired)
      report_.expired_reflog_entries += storage_.expire_reflog(ref, until);
  }

  void choose_packs(bool saves_all_space) {
    std::vector<LooseInfo> loose;
    loose.reserve(packed_loose_.size());
    for (const ObjectId& id : packed_loose_) loose.push_back(*loose_.find(id));
    merged_ = choose_packs_to_merge(store_, {loose, holds_garbage_, saves_all_space});
    for (StoredPack* pack : packs_) {
      if (std::find(merged_.begin(), merged_.end(), pack) == merged_.end()) {
        kept_.selected().erase(*pack);
      } else if (storage_.is_pack_shared(pack->info().key)) {
        report_.unshared_bytes += pack->info().size();
      }
    }
  }

  // Pruning one version of a file can part its other versions from each other.
  bool prunes_large_loose_file() const {
    return std::any_of(garbage_loose_.begin(), garbage_loose_.end(),
                       [&](const ObjectId& id) { return loose_.find(id)->size >= kLargeEntry; });
  }

  // Whole objects of different packs may be versions of one file. A pack that outweighs the rest has little
  // to gain from that, and is the costliest to look through.
  void take_hints() {
    uint64_t total = packed_loose_.size();
    for (const StoredPack* pack : merged_) total += pack->info().objects;
    const bool looks_everywhere = prunes_large_loose_file();
    for (StoredPack* pack : merged_) {
      const bool outweighs = !looks_everywhere && pack->info().objects > total / 4 * 3;
      for (uint32_t number = 0; number < pack->graph()->size(); ++number) {
        check_interrupts();
        if (!outweighs || (merged_.size() > 1 && introduces_large_entry(*pack, number)))
          kept_.take_hints(repo_.graph().ref(pack->index().id(pack->graph()->commit(number).rank)));
      }
    }
  }

  static bool introduces_large_entry(StoredPack& pack, uint32_t commit) {
    bool found = false;
    pack.graph()->for_each_introduced(commit, [&](uint32_t link) {
      if (link >= pack.index().size()) return;
      const PackIndex::Extent extent = pack.index().extent(link);
      found |= extent.end - extent.offset >= kLargeEntry;
    });
    return found;
  }

  void write_pack() {
    if (merged_.empty() && packed_loose_.empty()) return;
    take_hints();
    PackWriter writer(kept_, {.for_storage = true});
    if (writer.objects() == 0) return;
    PackBuilder builder(store_, storage_.new_key());
    for (std::string piece; writer.next(piece); piece.clear()) builder.entries().append(piece);
    // A pack's time says how long to spare what nothing reaches in it, so repacking must not renew it.
    Instant stored_at = spared_since_[nullptr];
    for (StoredPack* pack : merged_) stored_at = std::max(stored_at, spared_since_[pack]);
    written_ = builder.finish(writer.indexed_entries(), stored_at).key;
    report_.packed_objects += writer.objects();
  }

  // Whatever was written since marking can reach garbage only by naming some of it directly, or as its base.
  bool garbage_is_in_use() {
    bool in_use = false;
    const auto note = [&](const ObjectId& id, ObjectType /*type*/ = {}) { in_use |= garbage_.contains(id); };
    const auto note_new = [&](const ObjectId& id, ObjectType type) {
      check_interrupts();
      note(id);
      if (type != ObjectType::blob) for_each_link(store_.format(), type, store_.read(id).bytes(), note);
    };
    for (const ObjectId& id : roots()) note(id);
    storage_.list_loose("", [&](const LooseInfo& info) {
      if (!garbage_.contains(info.id)) note(info.base);
      const LooseInfo* seen = loose_.find(info.id);
      if (seen == nullptr || info.stored_at > seen->stored_at) note_new(info.id, info.type);
      return !in_use;
    });
    for (StoredPack* pack : std::vector(store_.packs())) {
      const bool is_new =
          pack->info().key != written_ && std::find(packs_.begin(), packs_.end(), pack) == packs_.end();
      for (uint32_t rank = 0; is_new && !in_use && rank < pack->index().size(); ++rank)
        note_new(pack->index().id(rank), pack->index().extent(rank).type);
    }
    return in_use;
  }

  Repository& repo_;
  ObjectStore& store_;
  StorageAdapter& storage_;
  const GcRequest& request_;
  GcReport& report_;
  std::vector<StoredPack*> packs_;
  IdMap<LooseInfo> loose_;
  PackSelection kept_;
  // For each pack, and null for the loose tier: when its youngest spared object was stored.
  std::map<StoredPack*, Instant> spared_since_;
  IdSet garbage_;
  std::vector<ObjectId> garbage_loose_;
  std::vector<ObjectId> packed_loose_;
  std::set<StoredPack*> holds_garbage_;
  // Smallest, and so newest, first.
  std::vector<StoredPack*> merged_;
  StorageKey written_{};
};

// Returns nullopt, and changes nothing, if the result would be both larger and past a quota. Only the last
// resort, which saves all the space that it can, may do that, and only in order to prune.
std::optional<GcReport> try_to_collect(Repository& repo, const GcRequest& request, bool is_last_resort) {
  GcReport report;
  bool is_checking_size = false;
  try {
    repo.all_or_nothing([&] {
      const uint64_t before = repo.storage().usage().bytes();
      // A second round runs with writers kept out, so there is no third.
      for (bool done = false; !done;) {
        repo.forget_storage();
        done = Collector(repo, request, report).run(is_last_resort);
      }
      if (report.packed_objects == 0 || (is_last_resort && report.pruned_objects > 0)) return;
      is_checking_size = repo.storage().usage().bytes() + report.unshared_bytes > before;
      if (is_checking_size) repo.check_size();
    });
  } catch (const Error& error) {
    if (!is_checking_size || error.code() != ErrorCode::limit) throw;
    return std::nullopt;
  }
  return report;
}

}  // namespace

GcReport collect_garbage(Repository& repo, const GcRequest& request) {
  repo.host().begin_maintenance();
  if (request.reviews_holds) repo.host().review_holds(request.prune_before);
  std::optional<GcReport> report = try_to_collect(repo, request, false);
  if (!report) report = try_to_collect(repo, request, true);
  repo.forget_storage();
  if (repo.host().lfs() != nullptr) prune_lfs(repo, request.prune_before);
  return report.value_or(GcReport());
}

}  // namespace branchly
