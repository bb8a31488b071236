// Functions that erase content from history, and that keep the record of it.
#include "repo/erasure/erasure.hpp"

#include "api/call/call.hpp"
#include "pg/remotes/remote_rows.hpp"
#include "pg/server/encoding.hpp"
#include "pg/updates/erasures.hpp"
#include "pg/updates/holds.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

namespace branchly::api {
namespace {

// In the feed it is neither created nor deleted, which no real ref ever is.
constexpr Bytes kErasureNotice = "refs/branchly/erasure";

RewriteRules erasure_rules(Call& call, Repository& repo) {
  constexpr Limit kMostBlobs{nullptr, "number of blobs to erase", 100'000};
  RewriteRules rules{{{}, call.names("paths")},
                     {},
                     {call.texts("texts"), call.optional_text("replacement").value_or("***REMOVED***")}};
  for (const std::string& hex : call.texts("blobs")) {
    const ObjectId id = parse_object_id(hex, repo.format());
    if (!id || repo.objects().type_of(id) != ObjectType::blob)
      throw Error(ErrorCode::not_found, concat("the repository has no blob ", hex)).with("oid", hex);
    rules.blobs.insert(id);
    kMostBlobs.check(rules.blobs.size());
  }
  if (!rules.paths.has_patterns() && rules.blobs.empty() && rules.texts.is_empty())
    throw Error(ErrorCode::invalid, "nothing was named to erase").hint("Give paths, blobs or texts.");
  return rules;
}

// One that the caller may not read is counted, but not named.
void report_forks(Rows& rows, pg::Session& session, Erasure& erasure) {
  for (const pg::RepoRecord& record : pg::list_repos(session.view(), session.record().name.tenant)) {
    if (record.settings.key == session.record().settings.key || !record.settings.format) continue;
    if (!erasure.is_held_by(pg::Session(record).repo())) continue;
    rows.add({Cell::raw("fork"),
              pg::caller_may(session.view(), record, Access::read) ? Cell::raw(record.name.full()) : Cell(),
              {},
              {}});
  }
}

// Nothing is known of a host that has not been synced with, so it may have anything.
void report_remotes(Rows& rows, pg::Session& session, const HistoryRewriter& history) {
  const StorageKey repo = session.record().settings.key;
  for (const pg::StoredRemote& stored : pg::list_remotes(session.view(), repo)) {
    const RefStates states = pg::read_ref_states(session.view(), repo, stored.remote.name);
    const auto is_old = [&](const ObjectId& id) {
      return id && (history.new_id(id) != id || session.was_erased(id));
    };
    if (states.empty() || std::any_of(states.begin(), states.end(), [&](const auto& entry) {
          return is_old(entry.second.agreed) || is_old(entry.second.theirs);
        }))
      rows.add({Cell::raw("remote"), Cell::raw(stored.remote.name), {}, {}});
  }
}

// Returns how many commits change.
uint64_t report_objects(Rows& rows, Repository& repo, const Erasure& erasure) {
  const HistoryRewriter& history = erasure.history();
  for (const Blocker& blocker : erasure.blockers())
    rows.add({Cell::raw("blocker"), Cell::prose(blocker.reason), Cell::id(blocker.id), {}});
  uint64_t commits = 0;
  for (const ObjectId& id : history.changed().ids()) {
    const ObjectType type = repo.objects().type_of(id).value_or(ObjectType::commit);
    commits += type == ObjectType::commit ? 1 : 0;
    rows.add({Cell::raw(type_name(type)), {}, Cell::id(id), Cell::id(history.new_id(id))});
  }
  for (const ObjectId& id : erasure.blobs()) {
    const ObjectId* replacement = history.removed_blobs().find(id);
    rows.add({Cell::raw("blob"), {}, Cell::id(id), replacement != nullptr ? Cell::id(*replacement) : Cell()});
  }
  for (const ObjectId& oid : erasure.large_files()) rows.add({Cell::raw("lfs"), {}, Cell::id(oid), {}});
  for (const ObjectId& id : history.kept_blobs().ids())
    rows.add(
        {Cell::raw("kept"), Cell::name_or_null(*history.kept_blobs().find(id)), Cell::id(id), Cell::id(id)});
  return commits;
}

void warn_of_surprises(Repository& repo, const Erasure& erasure) {
  if (const size_t count = erasure.history().kept_blobs().size()) {
    repo.warn(
        Error(ErrorCode::invalid, "the content of some of these files stays, since other paths have it too")
            .with("count", count)
            .hint("The rows of the kind 'kept' name them. Erase those paths or blobs as well."));
  }
  if (erasure.refs().empty() && erasure.blobs().empty() && erasure.blockers().empty())
    repo.warn(Error(ErrorCode::not_found, "no ref reaches anything that was named to erase"));
}

void carry_out(Call& call, Erasure& erasure, const ErasureRequest& request, uint64_t commits) {
  pg::Session& session = call.session();
  const StorageKey repo = session.record().settings.key;
  const std::vector<ObjectId> refused = erasure.ids_to_refuse();
  erasure.rewrite();
  std::vector<ObjectId> held;
  held.reserve(request.holds.size());
  for (const auto& [commit, holder] : request.holds) held.push_back(erasure.history().new_id(commit));
  pg::replace_holds(repo, held);
  erasure.prune();
  const pg::ErasureRecord record{
      pg::random_key(),
      pg::current_instant(),
      commits,
      erasure.blobs().size(),
      session.actor(),
      call.has("reason") ? std::optional<std::string>(call.stored_text("reason")) : std::nullopt};
  pg::record_erasure(repo, record, refused);
  session.publish({std::string(kErasureNotice), {}, {}, "erase", record.actor, record.at});
}

}  // namespace

BRANCHLY_FUNCTION(branchly_erase, call) {
  using Intent = pg::Session::Intent;
  const bool is_dry_run = call.flag("dry_run");
  pg::Session& session =
      call.open_session(call.repo_name(), Access::admin, is_dry_run ? Intent::read : Intent::maintain);
  Repository& repo = session.repo();
  repo.require_open();
  ErasureRequest request{.rules = erasure_rules(call, repo),
                         .bypasses_rules = call.flag("bypass_rules"),
                         .moves_holds = call.flag("move_holds"),
                         .by = call.authorship()};
  if (!is_dry_run) session.keep_writers_out();
  repo.forget_storage();
  request.holds = pg::find_holders(session.view(), repo.settings().key);

  Erasure erasure(repo, request);
  Rows& rows = call.rows();
  const uint64_t commits = report_objects(rows, repo, erasure);
  report_forks(rows, session, erasure);
  report_remotes(rows, session, erasure.history());
  if (!is_dry_run) carry_out(call, erasure, request, commits);
  for (const auto& [ref, id] : erasure.refs())
    rows.add({Cell::raw("ref"), Cell::name(ref.name), Cell::id(ref.id), Cell::id(id)});
  warn_of_surprises(repo, erasure);
  return {};
}

BRANCHLY_FUNCTION(branchly_erasures, call) {
  const StorageKey repo = call.open_repo(Access::read).settings().key;
  Rows& rows = call.rows();
  for (const pg::ErasureRecord& record : pg::list_erasures(call.session().view(), repo)) {
    rows.add({Cell::key(record.id), Cell::time(record.at), Cell::raw(record.actor),
              record.reason ? Cell::raw(*record.reason) : Cell(), Cell::number(record.commits),
              Cell::number(record.blobs), record.lifted_at != 0 ? Cell::time(record.lifted_at) : Cell()});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_lift_erasure, call) {
  const StorageKey repo = call.open_repo(Access::admin).settings().key;
  pg::lift_erasure(repo, pg::datum_key(call.datum("id", UUIDOID)));
  return {};
}

}  // namespace branchly::api
