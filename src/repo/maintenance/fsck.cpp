#include "repo/maintenance/fsck.hpp"

#include <set>

#include "base/error.hpp"
#include "git/object/check.hpp"
#include "git/object/commit.hpp"
#include "git/object/hash.hpp"
#include "git/object/strict.hpp"
#include "git/pack/path_filter.hpp"
#include "git/pack/stored_pack.hpp"
#include "git/store/commit_survey.hpp"
#include "git/store/strict_check.hpp"
#include "git/store/tag_anchor.hpp"
#include "repo/naming/ref_name.hpp"

namespace branchly {
namespace {

class Checker {
 public:
  Checker(Repository& repo, FunctionRef<void(const Problem&)> report)
      : host_(repo.host()),
        storage_(repo.storage()),
        store_(storage_, cache_, repo.settings().key, repo.format(), repo.objects().limits()),
        report_(report),
        is_strict_(repo.is_on(Switch::fsck_objects)) {}

  void run() {
    for (const PackInfo& pack : storage_.list_packs()) check_pack(pack);
    storage_.list_loose("", [&](const LooseInfo& info) {
      attempt("object", info.id.hex(), [&] { check_loose(info); });
      return true;
    });
    attempt("object", ".gitmodules", [&] {
      special_files_.check_files(
          store_, [&](const ObjectId& id, Bytes problem) { report_({"object", id.hex(), problem}); });
    });
    storage_.list_refs("", [&](const Ref& ref) { attempt("ref", ref.name, [&] { check_ref(ref); }); });
    for (const ObjectId& id : host_.held_commits()) {
      if (!store_.type_of(id))
        report_({"object", id.hex(), "a row of the application's holds it, and it is missing"});
    }
    storage_.read_reflog("", INT64_MAX, [&](const ReflogEntry& entry) {
      attempt("ref", entry.ref, [&] {
        if (entry.new_id && !store_.type_of(entry.new_id))
          fail_damaged("its reflog names the missing object " + entry.new_id.hex());
      });
      return true;
    });
    if (LfsStorage* lfs = host_.lfs()) check_large_files(*lfs);
  }

 private:
  template <typename Check>
  bool attempt(Bytes kind, Bytes name, Check check) {
    check_interrupts();
    try {
      check();
      return true;
    } catch (const Error& error) {
      report_({kind, name, error.what()});
      return false;
    }
  }

  void check_content(const ObjectId& id, const Object& object, Bytes checked_tree = {}) {
    if (hash_object(store_.format(), object.type, object.bytes()) != id)
      fail_damaged("its content does not match its id");
    const auto check_link = [&](const ObjectId& link, ObjectType type) {
      if (store_.type_of(link) != type)
        fail_damaged(concat("it names the missing ", type_name(type), " ", link.hex()));
    };
    check_object(store_.format(), object.type, object.bytes(), check_link, checked_tree);
    if (object.type == ObjectType::blob) note_if_pointer(object.bytes(), pointers_);
    if (object.type == ObjectType::tree)
      special_files_.note_files(store_.format(), object.bytes(), checked_tree);
    if (const char* problem =
            is_strict_ ? strict_problem(store_.format(), object.type, object.bytes()) : nullptr)
      report_({"object", id.hex(), problem});
    if (object.type != ObjectType::commit) return;
    check_graph(id, parse_commit(object.bytes(), store_.format()));
    check_survey(id, object.bytes());
  }

  void check_graph(const ObjectId& id, const CommitView& view) {
    const CommitRef commit = graph_.ref(id);
    const auto parents = graph_.parents(commit);
    const auto is_sound = [&](CommitRef parent, const ObjectId& parent_id) {
      return graph_.id(parent) == parent_id && graph_.generation(parent) < graph_.generation(commit);
    };
    if (!std::equal(parents.begin(), parents.end(), view.parents.begin(), view.parents.end(), is_sound) ||
        graph_.tree(commit) != view.tree || graph_.time(commit) != view.time() ||
        graph_.version(commit) != 1 + (parents.empty() ? 0 : graph_.version(parents.front()))) {
      fail_damaged("the commit graph disagrees with it");
    }
  }

  // Clones trust a commit's stored list of new objects, and logs its filter, so both are worked out again.
  void check_survey(const ObjectId& id, Bytes content) {
    std::set<ObjectId> introduced;
    CommitMeasures measures;
    try {
      measures =
          surveyor_.survey(content, [&](const Introduced& object) { introduced.insert(object.item.id); });
    } catch (const Error& error) {
      // A limit that was lowered since is no damage.
      if (error.code() == ErrorCode::limit) return;
      throw;
    }
    if (measures != store_.measures(id) || find_tag_anchor(store_, id, content) != store_.tag_anchor(id))
      fail_damaged("its recorded measures are wrong");
    const auto position = graph_.position(graph_.ref(id));
    if (position.pack == nullptr) return;
    PackGraph& graph = *position.pack->graph();
    PackIndex& index = position.pack->index();
    std::set<ObjectId> recorded;
    graph.for_each_introduced(position.number, [&](uint32_t link) {
      recorded.insert(link < index.size() ? index.id(link) : graph.foreign_id(link - index.size()));
    });
    if (recorded != introduced ||
        graph.path_filter(position.number) != make_path_filter(surveyor_.changed_paths()))
      fail_damaged("the commit graph's record of its changes is wrong");
  }

  void check_loose(const LooseInfo& info) {
    const auto object = storage_.read_loose(info.id);
    const SharedBytes content = object ? store_.content_of(*object) : SharedBytes();
    if (!object || content.size() != info.size) fail_damaged("its content is not of the recorded size");
    check_content(info.id, {info.type, content});
  }

  void check_pack(const PackInfo& info) {
    const std::string name = to_hex({info.key.data(), info.key.size()});
    // Without its pages a pack would give one report for each of thousands of objects.
    const bool readable = attempt("pack", name, [&] {
      for (const PackPart part : {PackPart::entries, PackPart::index, PackPart::graph}) {
        PartScanner scanner(storage_, info, part);
        scanner.copy(0, scanner.size(), [](Bytes) {});
      }
    });
    if (!readable) return;
    attempt("pack", name, [&] {
      StoredPack pack(storage_, cache_, info, store_.format());
      for (uint32_t rank = 0; rank < info.objects; ++rank) {
        const ObjectId id = pack.index().id(rank);
        attempt("object", id.hex(), [&] {
          if (pack.index().find(id) != rank) fail_damaged("its pack's index cannot find it");
          // A delta's base gets its own turn, so only what differs from it needs checking.
          const PackIndex::Extent extent = pack.index().extent(rank);
          const Object base =
              extent.type == ObjectType::tree && extent.base != kNoRank ? pack.read(extent.base) : Object();
          check_content(id, pack.read(rank), base.bytes());
        });
      }
    });
  }

  void check_large_files(LfsStorage& lfs) {
    lfs.list({}, [&](const LfsInfo& object) {
      attempt("lfs", object.oid.hex(), [&] {
        if (hash_lfs_content(*open_lfs_content(storage_, object)) != object.oid)
          fail_damaged("its content does not match its hash");
      });
      pointers_.erase(object.oid);
      return true;
    });
    for (const auto& [oid, size] : pointers_)
      report_({"lfs", oid.hex(),
               concat("a file points at these ", std::to_string(size), " bytes, and they are missing")});
  }

  void check_ref(const Ref& ref) {
    if (const char* problem = ref_name_problem(ref.name))
      fail_damaged(concat("its name is invalid: ", problem));
    const auto type = store_.type_of(ref.id);
    if (!type) fail_damaged("it points at the missing object " + ref.id.hex());
    if (ref.name.starts_with(kBranchPrefix) && type != ObjectType::commit)
      fail_damaged("it is a branch, but not at a commit");
    if (store_.peel(ref.id) != (ref.peeled ? ref.peeled : ref.id))
      fail_damaged("its recorded target is wrong");
  }

  RepoHost& host_;
  StorageAdapter& storage_;
  ObjectCache cache_{96 * kMegabyte};
  ObjectStore store_;
  CommitGraph graph_{store_};
  CommitSurveyor surveyor_{store_};
  FunctionRef<void(const Problem&)> report_;
  bool is_strict_;
  StrictCheck special_files_;
  LfsPointers pointers_;
};

}  // namespace

void fsck(Repository& repo, FunctionRef<void(const Problem&)> report) { Checker(repo, report).run(); }

}  // namespace branchly
