// Functions that erase content from history, and that keep the record of it.
#include "repo/erasure/erasure.hpp"

#include "api/call/call.hpp"
#include "pg/remotes/remote_rows.hpp"
#include "pg/server/encoding.hpp"
#include "pg/updates/erasures.hpp"
#include "pg/updates/holds.hpp"
#include "pg/updates/surviving_copies.hpp"
#include "pg/updates/text_in_rows.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

namespace branchly::api {
namespace {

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

void report_forks(Rows& rows, pg::Session& session, Erasure& erasure, const TextFilter& texts) {
  for (const auto& [is_in_other_tenant, name] :
       pg::find_surviving_copies(session.record(), erasure.traces(), texts))
    rows.add({Cell::raw(is_in_other_tenant ? "other_tenant" : "fork"),
              name ? Cell::raw(name->full()) : Cell(),
              {},
              {}});
}

void report_rows_that_stay(Rows& rows, pg::Session& session, const TextFilter& texts) {
  for (const std::string& column : pg::find_text_that_stays(session.view(), session.record(), texts))
    rows.add({Cell::raw("setting"), Cell::raw(column), {}, {}});
  for (const pg::RepoName& name : pg::find_text_in_deleted_repos(session.view(), texts))
    rows.add({Cell::raw("deleted_repo"), Cell::raw(name.full()), {}, {}});
}

// Nothing is known of a host that has not been synced with, so it may have anything.
void report_remotes(Rows& rows, pg::Session& session, const Erasure& erasure, const TextFilter& texts) {
  const StorageKey repo = session.record().settings.key;
  for (const pg::StoredRemote& stored : pg::list_remotes(session.view(), repo)) {
    const RefStates states = pg::read_ref_states(session.view(), repo, stored.remote.name);
    const auto is_old = [&](const ObjectId& id) {
      return id && (erasure.is_old(id) || session.was_erased(id));
    };
    if (states.empty() || std::any_of(states.begin(), states.end(), [&](const auto& entry) {
          return texts.occurs_in(entry.first) || is_old(entry.second.agreed) || is_old(entry.second.theirs);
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

// Follows Erasure::rewrite.
void prune_and_record(Call& call, Erasure& erasure, const ErasureRequest& request, uint64_t commits) {
  pg::Session& session = call.session();
  const StorageKey repo = session.record().settings.key;
  const IdSet refused = erasure.ids_to_refuse();
  std::map<ObjectId, ObjectId> held;
  for (const auto& [commit, holder] : request.holds) held[commit] = erasure.history().new_id(commit);
  pg::move_holds(repo, held);
  erasure.prune();
  const pg::ErasureRecord record{
      pg::random_key(),
      pg::current_instant(),
      commits,
      erasure.blobs().size(),
      session.actor(),
      call.has("reason") ? std::optional<std::string>(call.stored_text("reason")) : std::nullopt};
  pg::record_erasure(repo, record, refused);
  session.publish({std::string(pg::kErasureNotice), {}, {}, "erase", record.actor, record.at});
  // Last, since the erasure's own actor and reason may have a text too.
  if (!request.rules.texts.is_empty()) pg::erase_text_in_rows(session.record(), request.rules.texts);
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
  const TextFilter& texts = request.rules.texts;
  request.holds = pg::find_holders(session.view(), repo.settings().key);
  if (!texts.is_empty())
    request.obstacles = pg::find_text_in_settings(session.view(), session.record(), texts);

  Erasure erasure(repo, request);
  Rows& rows = call.rows();
  const uint64_t commits = report_objects(rows, repo, erasure);
  report_remotes(rows, session, erasure, texts);
  if (!is_dry_run) erasure.rewrite();
  // After the hooks, which may have copied something, and before the old objects are gone.
  report_forks(rows, session, erasure, texts);
  if (!texts.is_empty()) report_rows_that_stay(rows, session, texts);
  if (!is_dry_run) prune_and_record(call, erasure, request, commits);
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
