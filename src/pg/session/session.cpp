#include "pg/session/session.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "pg/access/deleted_repos.hpp"
#include "pg/access/quotas.hpp"
#include "pg/access/repo_options.hpp"
#include "pg/access/rules.hpp"
#include "pg/access/signers.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/regex.hpp"
#include "pg/server/statement.hpp"
#include "pg/storage/writers.hpp"
#include "pg/updates/auto_gc.hpp"
#include "pg/updates/feed.hpp"
#include "pg/updates/holds.hpp"
#include "repo/refs/ref_update.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
}

namespace branchly::pg {
namespace {

using Intent = Session::Intent;

bool is_within_an_update() { return is_in_hook() || is_in_trigger(); }

// The update that a hook was called for is still using the repository's packs and new objects.
void require_outside_hook() {
  if (is_within_an_update())
    throw Error(ErrorCode::unsupported, "a hook or a trigger cannot maintain or delete a repository");
}

View::Kind view_for(Intent intent) {
  if (intent == Intent::read) return View::Kind::statement;
  require_writable();
  if (intent == Intent::write || intent == Intent::import || intent == Intent::rename)
    return View::Kind::transaction;
  require_outside_hook();
  return View::Kind::latest;
}

// While the default branch is still at it.
ObjectId find_placeholder(View& view, const RepoSettings& repo) {
  const auto hex = read_option(view, repo.key, kPlaceholderOption);
  const auto head =
      hex ? PgAdapter(view, repo.key).read_ref(concat(kBranchPrefix, repo.default_branch)) : std::nullopt;
  return head && head->id.hex() == hex ? head->id : ObjectId();
}

RepoRecord open_record(View& view, RepoRecord found, Intent& intent) {
  const RepoName& name = found.name;
  if (found.format_version > kFormatVersion) {
    throw Error(ErrorCode::unsupported,
                concat("repository ", in_quotes(name.full()), " has format version ",
                       std::to_string(found.format_version), ", and this Branchly reads up to ",
                       std::to_string(kFormatVersion)))
        .hint("Install a newer Branchly.");
  }
  if (intent == Intent::read) return found;
  // A change of format or name must wait for the writers who go by the old one, and see what they wrote.
  if (intent == Intent::import || intent == Intent::rename) {
    intent = !is_within_an_update() && (intent == Intent::rename || find_placeholder(view, found.settings))
                 ? Intent::exclusive
                 : Intent::write;
    if (intent == Intent::exclusive) view.see_latest();
  }
  // The first writer decides the object format, so until then writers take turns.
  const RowLock mode = intent == Intent::exclusive                        ? RowLock::exclusive
                       : intent == Intent::write && found.settings.format ? RowLock::key_share
                                                                          : RowLock::update;
  if (intent == Intent::write) pass_writers_gate(found.settings.key);
  auto locked = lock_repo(view, found.settings.key, mode);
  if (!locked || locked->name.full() != name.full()) fail_no_such_repo(name);
  return std::move(*locked);
}

}  // namespace

Session::Session(const RepoName& name, Access access, Intent intent)
    : intent_(intent),
      view_(view_for(intent)),
      record_(open_record(view_, find_permitted_repo(view_, name, access), intent_)) {
  repo_.objects().set_stores_deltas(record_.format_version >= 2);
}

Session::Session(const RepoRecord& record, Instant patience)
    : patience_(patience),
      intent_(Intent::maintain),
      view_(View::Kind::latest),
      record_(open_record(view_, record, intent_)) {}

Session::Session(const RepoRecord& record)
    : intent_(Intent::read), view_(View::Kind::latest), record_(open_record(view_, record, intent_)) {}

std::vector<Signer> Session::find_signers(Bytes handle) {
  // As with rules, an old snapshot must not be a writer's way around a revocation.
  View latest(View::Kind::latest);
  std::vector<Signer> signers;
  for (const GrantScope& scope : {GrantScope{record_.name.tenant}, record_.scope()}) {
    for (StoredSigner& stored : list_signers(intent_ == Intent::read ? view_ : latest, scope, handle))
      signers.push_back(std::move(stored.signer));
  }
  return signers;
}

// An erasure keeps writers out, and fails those whose snapshots are older, so a writer's view shows them all.
const RefusedIds& Session::refused_ids() {
  return refused_ids_ ? *refused_ids_ : refused_ids_.emplace(view_, record_.settings.key);
}

ObjectId Session::placeholder() {
  return intent_ == Intent::read || intent_ == Intent::exclusive ? find_placeholder(view_, repo_.settings())
                                                                 : ObjectId();
}

void Session::forget_placeholder() { write_option(record_.settings.key, kPlaceholderOption, std::nullopt); }

bool Session::is_on(Switch which) {
  return read_option(view_, record_.settings.key, switch_name(which)).has_value();
}

std::vector<Hook> Session::hooks(View& view) {
  std::vector<Hook> all = list_hooks(view, {record_.name.tenant});
  for (Hook& hook : list_hooks(view, record_.scope())) all.push_back(std::move(hook));
  return all;
}

void Session::announce_refs(Announcement what) {
  const bool arrive = what == Announcement::arrived;
  const std::string action = what == Announcement::deleted ? "delete" : "rename";
  std::vector<Ref> refs;
  adapter_.list_refs("", [&](const Ref& ref) { refs.push_back(ref); });
  std::vector<RefUpdate> updates;
  for (const Ref& ref : refs) {
    check_interrupts();
    const RefUpdate& update = updates.emplace_back(RefUpdate{
        RefName::parse(ref.name), arrive ? ObjectId() : ref.id, arrive ? ref.id : ObjectId(), action});
    // After the ref's last move, whatever the clock says.
    const Instant at = std::max(current_instant(), ref.updated_at + (arrive ? 2 : 1));
    if (keeps_deleted_repos())
      publish_change(view_, record_.settings.key,
                     {ref.name, update.expected, update.new_id, action, actor(), at},
                     arrive ? "" : record_.name.name);
  }
  for (const RefUpdate& update : updates) run_hooks(HookEvent::after_update, update);
}

std::span<const RefRule> Session::rules() {
  return rules_ ? *rules_ : rules_.emplace(rules_for_caller(view_, record_.settings.key));
}

bool Session::run_hooks(HookEvent event, const RefUpdate& update) {
  // Read while the ref is locked, so that no update after a new hook's first fill can miss that hook.
  if (!hooks_ || event == HookEvent::before_update) {
    View latest(View::Kind::latest);
    hooks_ = hooks(latest);
  }
  bool ran = false;
  for (const Hook& hook : *hooks_) {
    if (hook.event != event) continue;
    run_hook(hook, record_.name, update);
    ran = true;
  }
  // A hook's own writes may build on commits that are newer than our snapshot.
  if (ran && !view_.is_fixed()) view_.refresh();
  if (ran) repo_.objects().forget_packs();
  return ran;
}

void Session::publish(const ReflogEntry& entry) { publish_change(view_, record_.settings.key, entry); }

void Session::check_quota(const Usage& usage, uint64_t more) {
  check_quotas(view_, record_.scope(), usage.bytes(), more);
  schedule_gc(record_.settings.key, usage);
}

std::vector<ObjectId> Session::held_commits() { return list_holds(view_, record_.settings.key); }

void Session::review_holds(Instant before) { pg::review_holds(record_.settings.key, before); }

void Session::begin_maintenance() {
  require_outside_hook();
  view_.see_latest();
  lock_repo(view_, record_.settings.key, RowLock::update);
  // A writer could not do this without making all others wait for it.
  if (const int version = writable_format_version(); record_.format_version < version)
    update_repo(view_, record_.settings.key, [&](RepoRecord& row) { row.format_version = version; });
  expire_deleted_repos(current_instant());
  expire_changes(view_, record_.settings.key,
                 current_instant() - Instant{feed_settings.retention} * 1'000'000);
}

void Session::keep_writers_out() { pg::keep_writers_out(view_, record_.settings.key, patience_); }

void Session::save(const RepoSettings& settings) {
  // Only what this call changed, so as not to undo another's change to the rest.
  update_repo(view_, settings.key, [&](RepoRecord& row) {
    if (settings.default_branch != record_.settings.default_branch)
      row.settings.default_branch = settings.default_branch;
    if (settings.format) row.settings.format = settings.format;
  });
}

std::function<bool(Bytes)> Session::compile_pattern(Bytes pattern) {
  return [regex = Regex(prose_for_server(pattern), {})](Bytes text) { return regex.matches(text); };
}

Instant Session::parse_time(Bytes text) {
  const std::string input = prose_for_server(text);
  Datum time = 0;
  parse_guarded([&] {
    time = DirectFunctionCall3(timestamptz_in, CStringGetDatum(input.c_str()), ObjectIdGetDatum(InvalidOid),
                               Int32GetDatum(-1));
  });
  return datum_instant(time);
}

}  // namespace branchly::pg
