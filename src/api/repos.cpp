// Functions that create, list, change and delete repositories.
#include "api/call/call.hpp"
#include "base/error.hpp"
#include "pg/access/deleted_repos.hpp"
#include "pg/access/repo_options.hpp"
#include "pg/access/rules.hpp"
#include "pg/server/settings.hpp"
#include "pg/storage/usage.hpp"
#include "pg/updates/erasures.hpp"
#include "pg/updates/feed.hpp"
#include "pg/updates/surviving_copies.hpp"
#include "repo/refs/ref_pages.hpp"
#include "repo/transport/fork.hpp"

namespace branchly::api {
namespace {

using Intent = pg::Session::Intent;

NameRules name_rules_argument(Call& call) {
  return static_cast<NameRules>(
      call.choice("ref_names", {kNameRuleNames[0], kNameRuleNames[1], kNameRuleNames[2]}));
}

// The row as it now is must be one that the caller's policies let it write.
void require_own_row(const pg::RepoName& name) {
  pg::View view(pg::View::Kind::transaction);
  const auto repo = pg::find_repo(view, name);
  if (repo && pg::caller_may(view, *repo, Access::write)) return;
  throw Error(ErrorCode::denied,
              "permission denied: a policy does not allow a repository " + in_quotes(name.full()));
}

void set_switch(const StorageKey& repo, Switch which, bool on) {
  pg::write_option(repo, switch_name(which), on ? std::optional<Bytes>("true") : std::nullopt);
}

void create(pg::RepoRecord record) {
  pg::require_writable();
  record.created_at = pg::current_instant();
  record.format_version = std::max(record.format_version, pg::writable_format_version());
  pg::View view(pg::View::Kind::transaction);
  pg::require_tenant_access(view, record.name.tenant, Access::write);
  pg::insert_repo(record);
  require_own_row(record.name);
}

// Inserts the fork's row. If the parent has been erased in since it was opened, it is opened again.
pg::RepoRecord create_fork(Call& call, std::optional<pg::Session>& parent) {
  const pg::RepoName parent_name = parent->record().name;
  const StorageKey parent_key = parent->record().settings.key;
  while (true) {
    auto record = pg::find_repo(parent->view(), parent_key);
    if (!record) pg::fail_no_such_repo(parent_name);
    const bool is_as_opened = record->settings.format == parent->record().settings.format;
    record->name = call.repo_name("new_repo");
    record->settings.key = pg::random_key();
    record->settings.archived = false;
    if (const auto format = call.object_format()) record->settings.format = format;
    // The parent may have refs that are older than its rules for names.
    record->settings.name_rules = NameRules::git;
    create(*record);
    if (is_as_opened && pg::parent_is_unchanged(parent->view(), parent_key)) return *record;

    pg::View latest(pg::View::Kind::latest);
    pg::delete_rows("repos", latest, {Cell::key(record->settings.key)});
    const auto current = pg::find_repo(latest, parent_key);
    if (!current) pg::fail_no_such_repo(parent_name);
    parent.emplace(*current);
  }
}

void add_repo_row(Rows& rows, pg::View& view, const pg::RepoRecord& repo) {
  pg::PgAdapter storage(view, repo.settings.key);
  rows.add({Cell::raw(repo.name.full()), repo.description ? Cell::raw(*repo.description) : Cell(),
            Cell::name(repo.settings.default_branch),
            repo.settings.format ? Cell::raw(format_name(*repo.settings.format)) : Cell(),
            Cell::time(repo.created_at),
            Cell::time(std::max(repo.created_at, pg::loose_tally(view, repo.settings.key).written_at)),
            Cell::number(storage.usage().bytes()), Cell::boolean(repo.settings.json_merge),
            Cell::raw(kNameRuleNames[static_cast<size_t>(repo.settings.name_rules)]),
            Cell::boolean(repo.settings.archived)});
}

}  // namespace

BRANCHLY_FUNCTION(branchly_create_repo, call) {
  pg::RepoRecord record{
      call.repo_name(),
      {pg::random_key(), "main", call.object_format(), call.flag("json_merge"), name_rules_argument(call)}};
  if (call.has("default_branch")) record.settings.default_branch = call.branch("default_branch").brief();
  if (call.has("description")) record.description = call.stored_text("description");

  const bool initial_commit = call.flag("initial_commit", true);
  if (initial_commit && !record.settings.format) record.settings.format = pg::default_object_format();

  create(record);
  for (const Switch which : kSwitches) {
    if (call.flag(switch_name(which))) set_switch(record.settings.key, which, true);
  }
  if (initial_commit) {
    Repository& repo = call.open_repo(Access::write);
    const ObjectId first = commit(repo, {.branch = {RefName::parse(repo.head_ref())},
                                         .message = "Initial commit",
                                         .by = call.authorship(),
                                         .allow_empty = true});
    if (!call.has("object_format"))
      pg::write_option(record.settings.key, pg::kPlaceholderOption, first.hex());
  }
  return Cell::raw(record.name.full());
}

BRANCHLY_FUNCTION(branchly_fork, call) {
  std::optional<pg::Session> opened(std::in_place, call.repo_name(), Access::read, Intent::read);
  const pg::RepoRecord record = create_fork(call, opened);
  pg::Session& parent = *opened;
  const bool converts = record.settings.format != parent.record().settings.format;
  const NameRules name_rules = parent.record().settings.name_rules;

  pg::Session& fork = call.open_session(record.name, Access::write, Intent::write);
  if (converts) {
    copy_converted(parent.repo(), fork.repo());
  } else if (record.name.tenant == parent.record().name.tenant) {
    while (!fork.adapter().share_packs(parent.adapter())) parent.view().refresh();
    if (!pg::find_repo(parent.view(), parent.record().settings.key))
      pg::fail_no_such_repo(parent.record().name);
    // The shared packs may be newer than the fork's own snapshot.
    fork.view().refresh();
    copy_beside_shared_packs(parent.repo(), fork.repo());
  } else {
    copy_reachable(parent.repo(), fork.repo());
  }

  // Another tenant is not told who erased what.
  if (record.name.tenant == parent.record().name.tenant)
    pg::inherit_erasures(parent.view(), parent.record().settings.key, record.settings.key);
  for (const Switch which : kSwitches) {
    if (parent.is_on(which)) set_switch(record.settings.key, which, true);
  }
  if (name_rules != NameRules::git) {
    pg::update_repo(fork.view(), record.settings.key,
                    [&](pg::RepoRecord& row) { row.settings.name_rules = name_rules; });
    require_own_row(record.name);
  }
  return Cell::raw(record.name.full());
}

BRANCHLY_FUNCTION(branchly_repos, call) {
  std::optional<Bytes> tenant = call.optional_text("tenant");
  if (tenant) pg::check_tenant_name(*tenant);
  if (!tenant && !pg::tenant_setting().empty()) tenant = pg::tenant_setting();
  const auto view = std::make_shared<pg::View>(pg::View::Kind::statement);
  return call.rows_by_steps([view, only = std::optional<std::string>(tenant), size = PageSize(),
                             last = std::optional<pg::RepoName>()](Rows& rows) mutable {
    const size_t most = size.next();
    const std::vector<pg::RepoRecord> repos = pg::list_repos(*view, only, last ? &*last : nullptr, most);
    for (const pg::RepoRecord& repo : repos) {
      if (pg::caller_may(*view, repo, Access::read)) add_repo_row(rows, *view, repo);
    }
    if (!repos.empty()) last = repos.back().name;
    return repos.size() == most;
  });
}

BRANCHLY_FUNCTION(branchly_options, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  for (const Switch which : kSwitches)
    rows.add({Cell::raw(switch_name(which)), Cell::raw(repo.is_on(which) ? "true" : "false")});
  for (const pg::StoredRule& stored : pg::list_rules(call.session().view(), repo.settings().key)) {
    if (stored.rule.requires_signed) rows.add({Cell::raw("require_signed"), Cell::name(stored.rule.pattern)});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_alter_repo, call) {
  pg::Session& session =
      call.open_session(call.repo_name(), Access::admin, call.has("name") ? Intent::rename : Intent::write);
  Repository& repo = session.repo();
  pg::RepoName name = session.record().name;
  if (call.has("name")) {
    const Bytes given = call.text("name");
    const pg::RepoName renamed = pg::RepoName::parse(
        given.find('/') == Bytes::npos ? concat(name.tenant, "/", given) : std::string(given));
    if (renamed.tenant != name.tenant) {
      throw Error(ErrorCode::invalid, "a repository cannot move to another tenant")
          .hint("Copy it there, and delete this one.");
    }
    // Whether a name is taken is only for those who could take it to know.
    if (renamed.name != name.name) pg::require_tenant_access(session.view(), name.tenant, Access::write);
    name = renamed;
  }
  if (call.has("default_branch")) {
    const RefName branch = call.branch("default_branch");
    if (!lock_ref(repo, branch) && repo.storage().read_ref(repo.head_ref())) fail_no_such_ref(branch);
    repo.set_default_branch(branch.brief());
  }
  for (const Switch which : kSwitches) {
    if (const auto on = call.optional_flag(switch_name(which))) set_switch(repo.settings().key, which, *on);
  }
  const bool renames = name.name != session.record().name.name;
  if (renames) session.announce_refs(pg::Session::Announcement::left);
  pg::update_repo(session.view(), repo.settings().key, [&](pg::RepoRecord& row) {
    row.name = name;
    if (call.has("ref_names")) row.settings.name_rules = name_rules_argument(call);
    row.settings.archived = call.flag("archived", row.settings.archived);
    row.settings.json_merge = call.flag("json_merge", row.settings.json_merge);
    if (call.has("description")) row.description = call.stored_text("description");
  });
  require_own_row(name);
  if (renames)
    call.open_session(name, Access::write, Intent::write).announce_refs(pg::Session::Announcement::arrived);
  return {};
}

BRANCHLY_FUNCTION(branchly_delete_repo, call) {
  pg::Session& session = call.open_session(call.repo_name(), Access::admin, Intent::exclusive);
  if (!call.flag("confirm")) {
    throw Error(ErrorCode::invalid, "deleting a repository cannot be undone, and was not confirmed")
        .hint("Pass confirm => true.");
  }
  session.announce_refs(pg::Session::Announcement::deleted);
  pg::expire_deleted_repos(pg::current_instant());
  if (pg::keeps_deleted_repos()) {
    pg::remember_deleted_repo(session.view(), session.record());
  } else {
    pg::delete_rows("changes", session.view(), {Cell::key(session.record().settings.key)});
  }
  session.adapter().erase();
  pg::delete_erasures(session.record().settings.key);
  pg::remove_grants(session.view(), session.record().scope());
  pg::delete_rows("repos", session.view(), {Cell::key(session.record().settings.key)});
  return {};
}

}  // namespace branchly::api
