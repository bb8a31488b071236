#include "cli/transfer/mirror.hpp"

#include "base/error.hpp"

namespace branchly::cli::transfer {
namespace {

// The pages of a large file are kept as a pack's are. Version 0.1.0 has no table for those.
std::string pack_users(const std::vector<Table>& tables) {
  const bool has_lfs = std::any_of(tables.begin(), tables.end(),
                                   [](const Table& table) { return table.name == "branchly.lfs_objects"; });
  return concat("(SELECT repo_id, pack_id, t::text AS state FROM branchly.packs t",
                has_lfs ? " UNION ALL SELECT repo_id, pack_id, '' FROM branchly.lfs_objects" : "",
                ") AS users");
}

// Each of the repository's packs by id, with its row as text.
std::map<std::string, std::string> packs_of(db::Connection& database, const std::vector<Table>& tables,
                                            const std::string& repo) {
  std::map<std::string, std::string> packs;
  database.stream(concat("SELECT pack_id::text, state FROM ", pack_users(tables), " WHERE repo_id = $1"),
                  {repo}, [&](const db::Row& row) { packs.emplace(row[0], row[1]); });
  return packs;
}

}  // namespace

Mirror::Mirror(const MigrateOptions& options, Progress& progress)
    : options_(options),
      source_(connect_for_migration(options.from, "source")),
      destination_(connect_for_migration(options.to, "destination")),
      tables_(shared_tables(source_, destination_)),
      copier_(source_, destination_, progress) {}

// It reads no object and no page: a change to those shows in `usage` or `packs`.
RepoSummaries Mirror::summarize(db::Connection& database) {
  std::string sums;
  for (const Table& table : tables_) {
    const auto condition = table.rows_of(Owner::repo, "r.id");
    if (!condition || table.is_objects()) continue;
    sums += concat(sums.empty() ? "" : ", ", "(SELECT sum(hashtextextended(", table.identity(),
                   " COLLATE \"C\", 0)) FROM ", table.name, " t WHERE ", *condition, " AND ",
                   table.names_live_roles(), ")");
  }
  RepoSummaries repos;
  database.stream(concat("SELECT id::text, tenant, name, ARRAY[", sums,
                         "]::text FROM branchly.repos r WHERE $1::text IS NULL OR tenant = $1"),
                  {options_.tenant}, [&](const db::Row& row) {
                    repos[std::string(row[0])] = {std::string(row[1]), std::string(row[2]),
                                                  std::string(row[3])};
                  });
  return repos;
}

std::set<std::string> Mirror::source_tenants() {
  std::set<std::string> tenants;
  for (const Table& table : tables_) {
    if (!table.has("tenant")) continue;
    source_.stream(
        concat("SELECT DISTINCT tenant::text FROM ", table.name, " WHERE tenant = coalesce($1, tenant)"),
        {options_.tenant}, [&](const db::Row& row) { tenants.emplace(row[0]); });
  }
  return tenants;
}

void Mirror::begin() {
  source_.exec("BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY");
  destination_.exec("BEGIN ISOLATION LEVEL READ COMMITTED");
}

void Mirror::commit() {
  source_.exec("COMMIT");
  destination_.exec("COMMIT");
}

// Keeps the destination's own writers out, and refuses to undo what they have done. The source expires its
// oldest log entries first, so an entry that it lacks, while it has an older one, was never there.
void Mirror::lock_repo(const std::string& id, const std::string& name) {
  destination_.exec("SELECT FROM branchly.repos WHERE id = $1 FOR UPDATE", {id});
  if (options_.force) return;
  const auto newest =
      destination_.value("SELECT max(at)::text FROM branchly.reflog WHERE repo_id = $1", {id});
  if (!newest ||
      source_.value("SELECT (max(at) < $2)::text FROM branchly.reflog WHERE repo_id = $1 AND at <= $2",
                    {id, newest}) != "true") {
    return;
  }
  throw Error(ErrorCode::stale_ref,
              concat("repository ", in_quotes(name), " has been written to at the destination"))
      .hint("Pass --force to replace it with the source's copy, and lose those writes.");
}

// As in the extension, whoever adds or removes a user of a pack holds the lock on its first page.
void Mirror::lock_pack(const std::string& pack) {
  destination_.exec("SELECT FROM branchly.pages WHERE pack_id = $1 AND part = 0 AND number = 0 FOR UPDATE",
                    {pack});
}

void Mirror::drop_pack_if_unused(const std::string& pack) {
  lock_pack(pack);
  if (destination_.value(concat("SELECT '' FROM ", pack_users(tables_), " WHERE pack_id = $1 LIMIT 1"),
                         {pack}))
    return;
  for (const Table& table : tables_) {
    if (const auto condition = table.rows_of(Owner::pack, "$1"))
      destination_.exec(concat("DELETE FROM ", table.name, " t WHERE ", *condition), {pack});
  }
}

void Mirror::rearrange(const std::vector<std::string>& deleted, const RepoSummaries& renamed) {
  begin();
  for (const std::string& id : deleted) {
    destination_.exec("SELECT FROM branchly.repos WHERE id = $1 FOR UPDATE", {id});
    const auto packs = packs_of(destination_, tables_, id);
    for (const Table& table : tables_) {
      if (const auto condition = table.rows_of(Owner::repo, "$1"))
        destination_.exec(concat("DELETE FROM ", table.name, " t WHERE ", *condition), {id});
    }
    for (const auto& [pack, row] : packs) drop_pack_if_unused(pack);
  }
  for (const auto& [id, repo] : renamed)
    destination_.exec("UPDATE branchly.repos SET name = id::text WHERE id = $1", {id});
  for (const auto& [id, repo] : renamed)
    destination_.exec("UPDATE branchly.repos SET tenant = $2, name = $3 WHERE id = $1",
                      {id, repo.tenant, repo.name});
  commit();
}

bool Mirror::copy_repo(const std::string& id, const RepoSummary& listed) {
  begin();
  if (source_.value("SELECT tenant || '/' || name FROM branchly.repos WHERE id = $1", {id}) !=
      listed.full_name()) {
    commit();
    return false;
  }
  lock_repo(id, listed.full_name());
  auto old_packs = packs_of(destination_, tables_, id);
  for (const Table& table : tables_) copier_.copy(table, Owner::repo, id);
  for (const auto& [pack, row] : packs_of(source_, tables_, id)) {
    const auto old = old_packs.extract(pack);
    if (old && old.mapped() == row) continue;
    lock_pack(pack);
    for (const Table& table : tables_) copier_.copy(table, Owner::pack, pack);
  }
  for (const auto& [pack, row] : old_packs) drop_pack_if_unused(pack);
  commit();
  return true;
}

void Mirror::copy_tenant(const std::string& tenant) {
  // Rows for "*" serve the destination's other tenants too.
  const auto mode = tenant == "*" ? RowCopier::Mode::add_only : RowCopier::Mode::mirror;
  begin();
  for (const Table& table : tables_) copier_.copy(table, Owner::tenant, tenant, mode);
  commit();
}

void Mirror::copy_database_rows() {
  begin();
  for (const Table& table : tables_) copier_.copy(table, Owner::database, "", RowCopier::Mode::add_only);
  source_.stream("SELECT name, t::text FROM branchly.policies t", {}, [&](const db::Row& row) {
    if (destination_.value("SELECT t::text FROM branchly.policies t WHERE name = $1", {row[0]}) == row[1])
      return;
    throw Error(ErrorCode::exists, "the destination has another policy called " + in_quotes(row[0]))
        .hint("Drop it there, or make the two the same.");
  });
  commit();
}

}  // namespace branchly::cli::transfer
