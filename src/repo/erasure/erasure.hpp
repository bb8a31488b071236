// Taking files or text out of all of a repository's history, for good.
#pragma once

#include "git/rewrite/rewriter.hpp"
#include "repo/editing/commit.hpp"

namespace branchly {

struct ErasureRequest {
  RewriteRules rules;
  // Neither rules nor before_update hooks are asked.
  bool bypasses_rules = false;
  // The commits that the application's rows keep, each with where one such row is.
  std::map<ObjectId, std::string> holds = {};
  bool moves_holds = false;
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
  const IdSet& blobs() const { return blobs_; }
  const IdSet& large_files() const { return large_files_; }
  // Whether that repository stores any of them, or a commit or a tag with the text. Not after rewrite().
  bool is_held_by(Repository& other);
  // What must not come back. Not after prune().
  std::vector<ObjectId> ids_to_refuse();

  // Stores the new history, and moves the refs to it. Throws `refused` if there is a blocker. The caller
  // keeps other writers away.
  void rewrite();
  // Removes all that no ref or hold reaches.
  void prune();

 private:
  void check_large_file(const ObjectId& pointer, Bytes content);
  void plan_refs(const std::vector<Ref>& refs);
  void plan_content();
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
  IdSet blobs_;
  IdSet large_files_;
  // Of the blobs, in the other object format.
  std::optional<std::vector<ObjectId>> converted_;
};

}  // namespace branchly
