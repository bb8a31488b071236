// One repository, open for one call.
#pragma once

#include <functional>
#include <set>

#include "base/error.hpp"
#include "git/history/commit_graph.hpp"
#include "git/lfs/pointers.hpp"
#include "git/signing/verifier.hpp"

namespace branchly {

// Whose rules the names of branches and tags follow, beside Git's.
enum class NameRules : uint8_t { git, lance, bazaar };
inline constexpr std::array<Bytes, 3> kNameRuleNames = {"git", "lance", "bazaar"};

struct RepoSettings {
  StorageKey key{};
  // Without "refs/heads/". The branch need not exist yet.
  std::string default_branch;
  // Nothing until the first object arrives.
  std::optional<ObjectFormat> format;
  bool json_merge = false;
  NameRules name_rules = NameRules::git;
  // Takes no objects, and moves no ref.
  bool archived = false;
};

// Settings that are off unless a repository turns them on, and that few calls need to know.
enum class Switch : uint8_t {
  // Refuses what Git does with receive.fsckObjects.
  fsck_objects,
  merge_by_key,
  normalize,
};
inline constexpr std::array kSwitches = {Switch::fsck_objects, Switch::merge_by_key, Switch::normalize};
inline const char* switch_name(Switch which) {
  return std::array{"fsck_objects", "merge_by_key", "normalize"}.at(static_cast<size_t>(which));
}

struct RefRule {
  std::string pattern;
  bool allow_force = false;
  bool allow_delete = false;
  // If given, the only files and directories that an update may change.
  std::optional<std::vector<std::string>> paths = {};
  bool admits_caller = true;
  bool requires_signed = false;
  // Whether it names who may change its refs.
  bool is_restricted = false;
};

enum class HookEvent : uint8_t { before_update, after_update };

struct RefUpdate;

// What a repository needs from the system that it lives in.
class RepoHost {
 public:
  virtual ~RepoHost() = default;

  virtual void save(const RepoSettings& settings) = 0;
  // Who is calling, for the reflog.
  virtual std::string actor() = 0;
  // Throws `invalid`.
  virtual Instant parse_time(Bytes text) = 0;
  // A test for a regular expression. Throws `invalid`.
  virtual std::function<bool(Bytes text)> compile_pattern(Bytes pattern) = 0;
  // Tells the caller something that does not fail the call.
  virtual void warn(const Error& /*warning*/) {}
  virtual bool is_on(Switch /*which*/) { return false; }
  // The automatic first commit, if this call may replace it: see repo/transport/placeholder.hpp.
  virtual ObjectId placeholder() { return {}; }
  virtual void forget_placeholder() {}

  // Of the tenant and the repository: see FindSigners.
  virtual std::vector<Signer> find_signers(Bytes /*handle*/) { return {}; }
  // Whether an erasure has taken out this object or large file, or any at all.
  virtual bool was_erased(const ObjectId& /*id*/) { return false; }
  virtual bool has_erased() { return false; }
  // Null if it has no place for large files.
  virtual LfsStorage* lfs() { return nullptr; }

  virtual std::span<const RefRule> rules() { return {}; }
  // Throws `refused`. False if there is no hook; one that ran may have written to the repository.
  virtual bool run_hooks(HookEvent /*event*/, const RefUpdate& /*update*/) { return false; }
  // For the change feed.
  virtual void publish(const ReflogEntry& /*entry*/) {}
  // Throws `limit` if the repository may not take up this much, and that many bytes more.
  virtual void check_quota(const Usage& /*usage*/, uint64_t /*more*/) {}
  // The commits that rows of the application's keep alive. The second forgets those that no row has named
  // since `before`.
  virtual std::vector<ObjectId> held_commits() { return {}; }
  virtual void review_holds(Instant /*before*/) {}
  // These two wait for other maintenance, or for all writers, and keep them away until the transaction
  // ends. The adapter then shows all that has committed.
  virtual void begin_maintenance() {}
  virtual void keep_writers_out() {}
};

class Repository {
 public:
  // `fallback` is the format for a repository that has none yet.
  Repository(RepoHost& host, StorageAdapter& storage, ObjectCache& cache, const Limits& limits,
             RepoSettings settings, ObjectFormat fallback);

  RepoHost& host() { return host_; }
  StorageAdapter& storage() { return objects_.storage(); }
  ObjectStore& objects() { return objects_; }
  // Throws `unsupported` if the host has no place for them.
  LfsStorage& lfs();
  bool has_lfs_content() { return host_.lfs() != nullptr && !lfs().is_empty(); }
  CommitGraph& graph() { return graph_ ? *graph_ : graph_.emplace(objects_); }
  Verifier& verifier();
  ObjectFormat format() const { return objects_.format(); }
  const RepoSettings& settings() const { return settings_; }
  // As it was when the call first asked.
  bool is_on(Switch which);
  std::string head_ref() const { return "refs/heads/" + settings_.default_branch; }
  // No id for no commit.
  ObjectId tree_of(const ObjectId& commit);

  // The branch in whose dictionary `tag:NAME` looks first; the default one unless this names another.
  const std::string& branch_at_hand() const { return branch_at_hand_; }
  void set_branch_at_hand(Bytes name) { branch_at_hand_ = name; }

  // Where the revision that comes in, or is compared with one of ours, is looked up.
  Repository& source() { return source_ != nullptr ? *source_ : *this; }
  // Empty unless that is another repository.
  const std::string& source_name() const { return source_name_; }
  // Its objects can then be read here, and `store` copies those that are needed. Throws `invalid` if it has
  // the other format.
  void set_source(Repository& source, Bytes name);

  void set_default_branch(Bytes name);
  // Once in a call, however often it is met.
  void warn(const Error& warning);
  // Throws `refused` if an erasure has taken it out.
  void require_not_erased(const ObjectId& id);
  // Throws `refused` if it is archived.
  void require_open() const;
  // Call before taking in objects of this format. Throws as above, or `invalid` if the repository has the
  // other.
  void accept_format(ObjectFormat format);
  // For a repository that holds no object. References from graph() do not outlast it.
  void change_format(ObjectFormat format);
  // Stores what was staged for `id`.
  void store(const ObjectId& id);
  // Stores a blob afresh, so that it is not pruned before a commit can use it.
  ObjectId store_blob(Bytes content);
  // Gives this repository whatever `other` has of that content.
  void copy_lfs_content(Repository& other, const LfsPointers& pointers);
  // Throws `limit` if the repository has outgrown it, or would with that many more bytes of large files.
  void check_size(uint64_t more = 0);
  // Call when packs may have gone. References from graph() do not outlast it.
  void forget_storage();
  // Undoes whatever `work` wrote if it throws. References from graph() do not outlast a failure.
  void all_or_nothing(FunctionRef<void()> work);

 private:
  RepoHost& host_;
  RepoSettings settings_;
  ObjectStore objects_;
  std::optional<CommitGraph> graph_;
  std::optional<Verifier> verifier_;
  std::string branch_at_hand_;
  Repository* source_ = nullptr;
  std::string source_name_;
  std::array<std::optional<bool>, kSwitches.size()> switches_;
  std::set<std::string> warnings_;
};

}  // namespace branchly
