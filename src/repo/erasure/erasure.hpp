// Taking files or text out of all of a repository's history, for good.
#pragma once

#include "git/rewrite/rewriter.hpp"
#include "repo/editing/commit.hpp"
#include "repo/erasure/traces.hpp"

namespace branchly {

struct ErasureRequest {
  RewriteRules rules;
  // Neither rules nor before_update hooks are asked.
  bool bypasses_rules = false;
  // The commits that the application's rows keep, each with where one such row is.
  std::map<ObjectId, std::string> holds = {};
  bool moves_holds = false;
  // What stands in the way outside the history, each with what to do about it.
  std::vector<std::string> obstacles = {};
  // For the commits that move notes.
  Authorship by;
};

class Erasure {
 public:
  struct RefChange {
    Ref ref;
    // No id for a ref of notes, until it has been moved.
    ObjectId new_id;
  };

  // Works out what would change, and writes nothing. Borrows both.
  Erasure(Repository& repo, const ErasureRequest& request);

  const HistoryRewriter& history() const { return history_; }
  const std::vector<RefChange>& refs() const { return refs_; }
  const std::vector<Blocker>& blockers() const { return blockers_; }
  // The blobs that will be gone, and the hashes of the large files.
  const IdSet& blobs() const { return erased_.blobs; }
  const IdSet& large_files() const { return erased_.large_files; }
  // Whether the erasure changes this object, or would if a ref reached it.
  bool is_old(const ObjectId& id) const { return history_.new_id(id) != id || unreached_.contains(id); }
  // These two must not be used after prune(). The second lists what must not come back, unless an earlier
  // erasure keeps it out already.
  Traces& traces() { return traces_; }
  IdSet ids_to_refuse();

  // Stores the new history, and moves the refs to it. Throws `refused` if there is a blocker. The caller
  // keeps other writers away.
  void rewrite();
  // Removes all that no ref or hold reaches.
  void prune();

 private:
  void check_large_file(const ObjectId& pointer, Bytes content);
  void plan_refs(const std::vector<Ref>& refs);
  void plan_unreached(const ObjectSet& reached);
  void plan_content();
  void plan_large_files(const ObjectSet& reached);
  void note_traces(const HistoryRewriter& history);
  void find_roots(std::span<const ObjectId> tips);
  std::vector<CommitRef> commits_at(std::span<const ObjectId> tips);
  bool has_notes_to_move(const Ref& ref);
  ObjectId with_moved_notes(const ObjectId& tip);

  Repository& repo_;
  const ErasureRequest& request_;
  std::vector<Blocker> blockers_;
  std::function<void(const ObjectId&, Bytes)> inspect_ = [this](const ObjectId& id, Bytes content) {
    check_large_file(id, content);
  };
  HistoryRewriter history_;
  std::vector<ObjectId> tips_;
  std::vector<RefChange> refs_;
  ErasedObjects erased_;
  // The commits and tags that would change, but that no ref or hold reaches.
  IdSet unreached_;
  // The commits without parents. They are needed only to look for a text in related repositories.
  IdSet roots_;
  Traces traces_{repo_, erased_, request_.rules.texts, roots_};
};

}  // namespace branchly
