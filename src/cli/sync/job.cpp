#include "cli/sync/job.hpp"

#include "base/error.hpp"
#include "base/secrets.hpp"
#include "cli/db/large_files.hpp"
#include "cli/host/fetch_plan.hpp"
#include "cli/host/git_host.hpp"
#include "cli/sync/push_apart.hpp"
#include "cli/system/log.hpp"

namespace branchly::cli::sync {
namespace {

// A refusal may only mean that somebody else pushed first.
constexpr int kMostRounds = 3;
// An application that keeps a ref locked must not keep a connection from the other jobs.
constexpr const char* kBeginStep =
    "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = '3s'; SET LOCAL "
    "client_connection_check_interval = 1000";

bool is_own_sqlstate(Bytes code) {
  using enum ErrorCode;
  return code.starts_with("VC") ||
         std::ranges::any_of(std::array{invalid, not_found, exists, denied, limit, unsupported},
                             [&](ErrorCode own) { return code == sqlstate(own); });
}

class Rounds {
 public:
  Rounds(const Job& job, db::Pool& pool, const db::Extension& extension, HostPolicy& policy)
      : job_(job), pool_(pool), extension_(extension), policy_(policy) {}

  bool run() {
    std::optional<std::string> error;
    unsigned retry_after = 0;
    const auto with_hint = [](Bytes message, Bytes hint) {
      return concat(message, hint.empty() ? "" : ". ", hint);
    };
    try {
      exchange();
    } catch (const host::RetryLater& busy) {
      error = busy.what();
      retry_after = busy.seconds;
    } catch (const db::SqlError& failure) {
      // Only the extension's own errors are written for tenants. Others may describe the database.
      error = is_own_sqlstate(failure.sqlstate) ? with_hint(failure.what(), failure.hint)
                                                : concat("the database failed with ", failure.sqlstate,
                                                         "; the process's log has the cause");
      if (!is_own_sqlstate(failure.sqlstate))
        log_line(concat(job_.repo, " ", job_.remote, ": ", failure.what()));
    } catch (const Error& failure) {
      error = with_hint(failure.what(), failure.hint());
    } catch (const std::exception& failure) {
      error = failure.what();
    }
    return finish(error ? std::optional(told(*error)) : std::nullopt, retry_after);
  }

 private:
  void exchange() {
    const Options& options = policy_.options();
    const RemoteUrl url = RemoteUrl::parse(job_.url);
    const std::string tenant = job_.repo.substr(0, job_.repo.find('/'));
    const std::string account = concat(tenant, " ", url.endpoint());
    if (const unsigned seconds = policy_.seconds_of_pause(account))
      throw host::RetryLater("the host has asked for a pause", seconds);
    host::GitHost& host =
        host_.emplace(url, access_.emplace(policy_, tenant),
                      host::Patience{std::chrono::seconds(options.timeout_seconds),
                                     Clock::now() + std::chrono::seconds(options.job_seconds)});
    try {
      for (int round = 1; round <= kMostRounds; ++round) {
        const wire::Listing& listing = host.list(job_.patterns);
        if (round > 1 && !lost_a_race(listing)) return;
        take(host, listing);
        if (!updates_.empty()) give(host, listing);
        if (std::none_of(updates_.begin(), updates_.end(),
                         [](const wire::Update& update) { return update.refusal.has_value(); }))
          return;
      }
      fail_invalid("the host's refs kept moving before they could be pushed to");
    } catch (const host::RetryLater& busy) {
      policy_.pause(account, busy.seconds);
      throw;
    }
  }

  // In a transaction of its own.
  void step(FunctionRef<void(db::Connection&)> work) {
    const db::Pool::Lease database = pool_.acquire(kBeginStep, [] { return false; });
    try {
      work(*database);
    } catch (const db::SqlError& error) {
      if (!error.connection_lost()) database->exec("ROLLBACK");
      throw;
    }
    database->exec("COMMIT");
  }

  void take(host::GitHost& host, const wire::Listing& listing) {
    updates_.clear();
    is_answered_ = false;
    host::Payload pack;
    const auto reconcile = [&](db::Connection& database) {
      updates_.clear();
      database.exec("SELECT pg_catalog.set_config('branchly.actor', $1, true)", {"remote " + job_.remote});
      pack.copy(0, pack.size(), [&](Bytes piece) {
        database.exec(extension_.select("branchly_feed($1, $2)"), {job_.repo, db::Bytea{piece}});
      });
      database.stream(
          "SELECT ref, old_oid, new_oid FROM branchly.sync_refs($1, $2, $3, $4, $5)",
          {job_.repo, job_.remote, job_.lease, db::Bytea{listing.lines()}, host::format_parameter(listing)},
          [&](const db::Row& row) {
            updates_.push_back({std::string(row[0]), std::string(row[1]), std::string(row[2])});
          });
    };
    std::optional<host::FetchPlan> plan;
    step([&](db::Connection& database) {
      if (plan.emplace(database, job_.repo, listing, job_.remote).wants.empty()) reconcile(database);
    });
    if (!plan || plan->wants.empty()) return;
    host.fetch(
        plan->wants, plan->haves,
        [&](Bytes piece) {
          plan->pack_size.check(pack.size() + piece.size());
          pack.append(piece);
        },
        [](Bytes) {});
    // Which large files a pack points at is known only once it is stored, and no ref may move ahead of them.
    std::vector<LfsPointer> missing;
    step([&](db::Connection& database) {
      database.exec("SAVEPOINT taken");
      reconcile(database);
      missing = missing_large_files(database, listing, *plan);
      if (!missing.empty()) database.exec("ROLLBACK TO taken");
    });
    if (!missing.empty()) {
      take_large_files(host, missing);
      step(reconcile);
    }
    fetched_ += pack.size();
  }

  db::LargeFiles large_files(db::Connection& database) const { return {database, extension_, job_.repo}; }

  // A pack from which no ref has moved is not kept.
  std::vector<LfsPointer> missing_large_files(db::Connection& database, const wire::Listing& listing,
                                              const host::FetchPlan& plan) const {
    const std::vector<std::string> known = host::FetchPlan(database, job_.repo, listing).known;
    std::vector<std::string> kept = plan.wants;
    std::erase_if(kept,
                  [&](const std::string& id) { return !std::binary_search(known.begin(), known.end(), id); });
    if (kept.empty()) return {};
    return large_files(database).missing(db::array_of_words(kept), db::array_of_words(plan.haves));
  }

  void take_large_files(host::GitHost& host, const std::vector<LfsPointer>& missing) {
    step([&](db::Connection& database) {
      for (const LfsPointer& object : missing) large_files(database).expect(object);
    });
    const size_t lacking = host.lfs().download(missing, [&](const LfsPointer& object, ByteSource& content) {
      step([&](db::Connection& database) { large_files(database).write(object, content); });
      fetched_ += object.size;
    });
    if (lacking > 0)
      log_line(concat(job_.repo, " ", job_.remote,
                      ": LFS files that the host has no content for: ", std::to_string(lacking)));
  }

  void give(host::GitHost& host, const wire::Listing& listing) {
    std::optional<host::FetchPlan> plan;
    const auto push = [&](std::vector<wire::Update>& updates) {
      std::vector<std::string> wants;
      for (const wire::Update& update : updates) {
        if (!update.deletes()) wants.push_back(update.new_id);
      }
      host::Payload pack;
      std::vector<LfsPointer> pointed_at;
      const auto make_pack = [&](db::Connection& database) {
        if (!plan) plan.emplace(database, job_.repo, listing);
        database.stream(extension_.select("branchly_pack_stream($1, $2, $3)"),
                        {job_.repo, db::array_of_words(wants), db::array_of_words(plan->known)},
                        [&](const db::Row& row) { pack.append(row[0]); });
        pointed_at = large_files(database).stored(db::array_of_words(wants), db::array_of_words(plan->known));
      };
      if (!wants.empty()) step(make_pack);
      if (!pointed_at.empty()) give_large_files(host, pointed_at);
      host.push(updates, pack);
    };
    push_apart_if_refused(updates_, push);
    is_answered_ = true;
  }

  void give_large_files(host::GitHost& host, const std::vector<LfsPointer>& objects) {
    host.lfs().upload(objects, [&](const LfsPointer& object, host::Payload& content) {
      step([&](db::Connection& database) {
        large_files(database).read(object, [&](Bytes piece) { content.append(piece); });
      });
    });
  }

  bool lost_a_race(const wire::Listing& listing) const {
    std::map<Bytes, std::string> tips;
    for (const wire::ListedRef& ref : listing.refs) tips[ref.name] = ref.id.hex();
    return std::any_of(updates_.begin(), updates_.end(), [&](const wire::Update& update) {
      const auto tip = tips.find(update.ref);
      return update.refusal &&
             update.old_id != (tip != tips.end() ? tip->second : std::string(update.old_id.size(), '0'));
    });
  }

  std::string told(const std::string& text) const {
    return without_secrets(host_ ? host_->without_credentials(text) : text);
  }

  bool finish(const std::optional<std::string>& error, unsigned retry_after) {
    std::string verdicts;
    size_t pushed = 0;
    for (const wire::Update& update : updates_) {
      // A lost race is no refusal.
      if (!is_answered_ || (update.refusal && error)) continue;
      verdicts += update.refusal ? concat("ng ", update.ref, " ", told(*update.refusal), "\n")
                                 : concat("ok ", update.new_id, " ", update.ref, "\n");
      pushed += update.refusal ? 0 : 1;
    }
    host_.reset();
    std::optional<std::string> problem = error;
    try {
      step([&](db::Connection& database) {
        const auto recorded =
            database.value("SELECT branchly.end_sync($1, $2, $3, $4, $5, $6)",
                           {job_.repo, job_.remote, job_.lease, db::Bytea{verdicts},
                            error ? db::Parameter(db::Bytea{*error}) : nullptr, std::to_string(retry_after)});
        if (recorded) problem = recorded;
      });
    } catch (const std::exception& failure) {
      problem = concat(error.value_or(""), error ? "; " : "",
                       "the end of the sync was not recorded: ", failure.what());
    }
    const std::string subject = concat(job_.repo, " ", job_.remote, ": ");
    if ((fetched_ > 0 || pushed > 0) && !policy_.options().quiet)
      log_line(concat(subject, "fetched ", std::to_string(fetched_), " bytes, pushed ",
                      std::to_string(pushed), pushed == 1 ? " ref" : " refs"));
    if (problem) log_line(subject + *problem);
    return !problem;
  }

  const Job& job_;
  db::Pool& pool_;
  const db::Extension& extension_;
  HostPolicy& policy_;
  std::optional<TenantAccess> access_;
  std::optional<host::GitHost> host_;
  // Of the last round.
  std::vector<wire::Update> updates_;
  bool is_answered_ = false;
  uint64_t fetched_ = 0;
};

}  // namespace

bool run_job(const Job& job, db::Pool& pool, const db::Extension& extension, HostPolicy& policy) {
  try {
    return Rounds(job, pool, extension, policy).run();
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace branchly::cli::sync
