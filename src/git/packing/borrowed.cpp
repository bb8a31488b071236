#include "git/packing/borrowed.hpp"

#include "base/spill.hpp"
#include "git/object/check.hpp"
#include "git/packing/ingest.hpp"
#include "git/packing/writer.hpp"

namespace branchly {
namespace {

// Visits each object that `tip` reaches without passing a stored one. `visit` says whether to go on from it.
void walk_unstored(ObjectStore& store, const ObjectId& tip,
                   FunctionRef<bool(const ObjectId&, ObjectType)> visit) {
  IdSet seen;
  std::vector<std::pair<ObjectId, ObjectType>> waiting = {{tip, ObjectType::commit}};
  while (!waiting.empty()) {
    check_interrupts();
    const auto [id, type] = waiting.back();
    waiting.pop_back();
    if (store.is_stored(id) || !visit(id, type) || type == ObjectType::blob) continue;
    for_each_link(store.format(), type, store.read(id).bytes(), [&](const ObjectId& link, ObjectType linked) {
      if (seen.insert(link)) waiting.emplace_back(link, linked);
    });
  }
}

// The first commits behind `wants` that the store has.
std::vector<ObjectId> shared_commits(ObjectStore& store, CommitGraph& lender,
                                     std::span<const ObjectId> wants) {
  std::vector<ObjectId> shared;
  PerCommit<uint8_t> seen;
  std::vector<CommitRef> waiting;
  for (const ObjectId& id : wants) waiting.push_back(lender.ref(id));
  while (!waiting.empty()) {
    check_interrupts();
    const CommitRef commit = waiting.back();
    waiting.pop_back();
    if (std::exchange(seen[commit], 1) != 0) continue;
    if (store.is_stored(lender.id(commit))) {
      shared.push_back(lender.id(commit));
    } else {
      for (const CommitRef parent : lender.parents(commit)) waiting.push_back(parent);
    }
  }
  return shared;
}

void take_history(ObjectStore& store, CommitGraph& lender, std::span<const ObjectId> wants,
                  FunctionRef<void(const ObjectSet&)> on_taken) {
  PackSelection selection(lender);
  selection.add_range(wants, shared_commits(store, lender, wants));
  PackWriter writer(selection, {});
  SpillVector<char> pack;
  std::string piece;
  for (bool more = true; more; piece.clear()) {
    more = writer.next(piece);
    store.limits().push_size.check(pack.size() + piece.size());
    pack.insert(pack.end(), piece.begin(), piece.end());
  }
  MemorySource source({pack.data(), pack.size()});
  // What the pack names must be found in it, or in the store itself.
  store.set_lender(nullptr);
  ingest_pack(store, source);
  store.set_lender(&lender.store());
  on_taken(selection.selected());
}

}  // namespace

void take_borrowed(ObjectStore& store, CommitGraph& lender, const ObjectId& tip,
                   FunctionRef<void(const ObjectSet&)> on_taken) {
  std::vector<ObjectId> commits;
  walk_unstored(store, tip, [&](const ObjectId& id, ObjectType type) {
    if (type == ObjectType::commit && !store.is_staged(id)) commits.push_back(id);
    return type == ObjectType::commit && store.is_staged(id);
  });
  if (!commits.empty()) take_history(store, lender, commits, on_taken);
  ObjectSet staged(lender.store());
  walk_unstored(store, tip, [&](const ObjectId& id, ObjectType type) {
    if (!store.is_staged(id)) staged.insert(store.stage(type, store.read(id, type)));
    store.limits().push_size.check(store.staged_bytes());
    return true;
  });
  on_taken(staged);
}

}  // namespace branchly
