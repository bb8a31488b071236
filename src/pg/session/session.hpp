#pragma once

#include "pg/access/access.hpp"
#include "pg/server/settings.hpp"
#include "pg/storage/lfs.hpp"
#include "pg/updates/erasures.hpp"
#include "pg/updates/hooks.hpp"

namespace branchly::pg {

// A repository that the caller has been let into, for one call.
class Session final : public RepoHost {
 public:
  enum class Intent : uint8_t {
    read,
    // Shares the repository with other writers, and keeps out whoever would prune or delete it.
    write,
    // A write that brings in a history. If the repository holds only its placeholder, this is `exclusive`.
    import,
    // `exclusive`, unless a hook or a trigger calls.
    rename,
    // Shares it with writers but not with other maintenance, and sees all that has committed.
    maintain,
    // Waits for every other writer, and sees all that they wrote.
    exclusive,
  };

  Session(const RepoName& name, Access access, Intent intent);

  // For maintenance on nobody's behalf. `patience` is how long pruning may wait for writers.
  Session(const RepoRecord& record, Instant patience);

  // For reading on nobody's behalf.
  explicit Session(const RepoRecord& record);

  Repository& repo() { return repo_; }
  const RepoRecord& record() const { return record_; }
  View& view() { return view_; }
  PgAdapter& adapter() { return adapter_; }

  // The tenant's, and then the repository's.
  std::vector<Hook> hooks(View& view);
  // To the feed and to after_update hooks, a repository comes and goes as its refs do: each is deleted under
  // the name that ends, or created under the name that begins.
  enum class Announcement : uint8_t { deleted, left, arrived };
  void announce_refs(Announcement what);

  void save(const RepoSettings& settings) override;
  std::string actor() override { return caller_name(view_); }
  Instant parse_time(Bytes text) override;
  std::function<bool(Bytes)> compile_pattern(Bytes pattern) override;
  void warn(const Error& warning) override { pg::warn(warning); }
  bool is_on(Switch which) override;
  ObjectId placeholder() override;
  void forget_placeholder() override;
  std::vector<Signer> find_signers(Bytes handle) override;
  bool was_erased(const ObjectId& id) override { return refused_ids().contains(id); }
  bool has_erased() override { return !refused_ids().is_empty(); }
  LfsStorage* lfs() override { return &lfs_; }
  std::span<const RefRule> rules() override;
  bool run_hooks(HookEvent event, const RefUpdate& update) override;
  void publish(const ReflogEntry& entry) override;
  void check_quota(const Usage& usage, uint64_t more) override;
  std::vector<ObjectId> held_commits() override;
  void review_holds(Instant before) override;
  void begin_maintenance() override;
  void keep_writers_out() override;

 private:
  const RefusedIds& refused_ids();

  Instant patience_ = 30'000'000;
  Intent intent_;
  View view_;
  RepoRecord record_;
  std::optional<std::vector<RefRule>> rules_;
  std::optional<std::vector<Hook>> hooks_;
  std::optional<RefusedIds> refused_ids_;
  Limits limits_ = current_limits();
  PgAdapter adapter_{view_, record_.settings.key};
  PgLfs lfs_{adapter_, record_.name.tenant};
  Repository repo_{*this, adapter_, backend_cache(), limits_, record_.settings, default_object_format()};
};

}  // namespace branchly::pg
