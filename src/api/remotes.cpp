// Functions that add, list and remove a repository's remotes.
#include "api/call/call.hpp"
#include "base/json_writer.hpp"
#include "base/remote_url.hpp"
#include "base/text.hpp"
#include "pg/remotes/sync_jobs.hpp"
#include "repo/refs/rules.hpp"
#include "repo/remotes/reconcile.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <utils/fmgrprotos.h>
}

namespace branchly::api {
namespace {

constexpr Limit kMostRemotes{nullptr, "number of a repository's remotes", 100};

int interval_seconds(Call& call) {
  constexpr int kUsual = 60;
  constexpr double kLongest = 366 * 86'400;
  if (!call.has("every")) return kUsual;
  const Datum every = call.datum("every", INTERVALOID);
  const Datum unit = Cell::raw("epoch").datum();
  const double seconds =
      pg::guarded([&] { return DatumGetFloat8(DirectFunctionCall2(interval_part, unit, every)); });
  if (seconds < 1 || seconds > kLongest) fail_invalid(R"(argument "every" must be from a second to a year)");
  return static_cast<int>(seconds);
}

Remote requested_remote(Call& call) {
  Remote remote{.name = std::string(call.text("name")),
                .url = std::string(trimmed(call.text("url"))),
                .direction = static_cast<Direction>(
                    call.choice("direction", {kDirectionNames[0], kDirectionNames[1], kDirectionNames[2]})),
                .patterns = call.has("refs") ? call.names("refs")
                                             : std::vector<std::string>{"refs/heads/*", "refs/tags/*"},
                .merges = call.choice("on_diverged", {"stop", "merge"}) == 1,
                .allow_force = call.flag("allow_force"),
                .allow_delete = call.flag("allow_delete")};
  for (std::string& pattern : remote.patterns) pattern = full_ref_pattern(pattern);
  remote.check();
  return remote;
}

void forget_refs(pg::Session& session, const pg::StoredRemote& stored) {
  const RefStates states = pg::read_ref_states(session.view(), stored.repo, stored.remote.name);
  remove_tracking_refs(session.repo(), stored.remote, states);
  pg::write_ref_states(session.view(), stored.repo, stored.remote.name, states, {});
}

std::string stopped_as_json(const RefStates& states) {
  JsonWriter json;
  const auto id = [&](Bytes key, const ObjectId& value) {
    value ? json.key(key).string(value.hex()) : json.key(key).null();
  };
  json.begin_object();
  for (const auto& [ref, state] : states) {
    if (!state.stop) continue;
    json.key(show_name(ref))
        .begin_object()
        .key("reason")
        .string(kStopNames.at(static_cast<size_t>(*state.stop)));
    json.key("message").string(state.problem);
    id("ours", state.ours);
    id("theirs", state.theirs);
    json.end_object();
  }
  return json.end_object().take();
}

}  // namespace

BRANCHLY_FUNCTION(branchly_add_remote, call) {
  const StorageKey repo = call.open_repo(Access::admin).settings().key;
  pg::Session& session = call.session();
  pg::StoredRemote added{repo, requested_remote(call), {}, interval_seconds(call)};
  added.endpoint = RemoteUrl::parse(added.remote.url).endpoint();
  pg::retry_on_clash([&] {
    pg::View latest(pg::View::Kind::latest);
    const auto held = pg::find_remote(latest, repo, added.remote.name, pg::RowLock::exclusive);
    if (held && !call.flag("replace")) {
      throw Error(ErrorCode::exists, "remote " + in_quotes(added.remote.name) + " already exists")
          .with("remote", added.remote.name)
          .hint("Pass replace => true to change its settings.");
    }
    pg::SyncSchedule& schedule = added.schedule = {.due_at = pg::current_instant()};
    if (held && held->endpoint == added.endpoint) schedule.retry_after = held->schedule.retry_after;
    if (held && held->remote.url == added.remote.url)
      schedule.last_success_at = held->schedule.last_success_at;
    if (held && held->remote.url != added.remote.url) forget_refs(session, *held);
    if (held) pg::delete_remote(latest, repo, added.remote.name);
    kMostRemotes.check(pg::list_remotes(latest, repo).size() + 1);
    schedule.next_at = std::max(schedule.due_at, schedule.retry_after);
    pg::insert_remote(added);
  });
  return {};
}

BRANCHLY_FUNCTION(branchly_remove_remote, call) {
  const StorageKey repo = call.open_repo(Access::admin).settings().key;
  pg::Session& session = call.session();
  const pg::StoredRemote held =
      pg::require_remote(session.view(), repo, call.text("name"), pg::RowLock::exclusive);
  forget_refs(session, held);
  pg::delete_remote(session.view(), repo, held.remote.name);
  return {};
}

BRANCHLY_FUNCTION(branchly_sync_remote, call) {
  const StorageKey repo = call.open_repo(Access::admin).settings().key;
  pg::View& view = call.session().view();
  for (const pg::StoredRemote& stored : call.has("name")
                                            ? std::vector{pg::require_remote(view, repo, call.text("name"))}
                                            : pg::list_remotes(view, repo)) {
    pg::change_schedule(view, repo, stored.remote.name, pg::Waiting::for_the_row, [](pg::StoredRemote& row) {
      row.schedule.backoff_until = 0;
      pg::hurry(row.schedule);
    });
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_remotes, call) {
  pg::Session& session = call.open_session(call.repo_name(), Access::admin, pg::Session::Intent::read);
  Rows& rows = call.rows();
  for (const auto& [repo, remote, endpoint, every_seconds, schedule] :
       pg::list_remotes(session.view(), session.record().settings.key)) {
    const RefStates states = pg::read_ref_states(session.view(), repo, remote.name);
    std::vector<std::string> diverged;
    for (const auto& [ref, state] : states) {
      if (state.is_diverged()) diverged.push_back(ref);
    }
    rows.add({Cell::raw(remote.name), Cell::prose(remote.url),
              Cell::raw(kDirectionNames.at(static_cast<size_t>(remote.direction))),
              Cell::names(remote.patterns), Cell::number(every_seconds),
              Cell::raw(remote.merges ? "merge" : "stop"), Cell::boolean(remote.allow_force),
              Cell::boolean(remote.allow_delete),
              schedule.last_success_at != 0 ? Cell::time(schedule.last_success_at) : Cell(),
              schedule.last_error.empty() ? Cell() : Cell::prose(schedule.last_error),
              Cell::time(std::max({schedule.due_at, schedule.backoff_until, schedule.retry_after})),
              Cell::names(diverged), Cell::json(stopped_as_json(states))});
  }
  return {};
}

}  // namespace branchly::api
