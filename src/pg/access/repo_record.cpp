#include "pg/access/repo_record.hpp"

#include "base/error.hpp"
#include "pg/storage/writers.hpp"

namespace branchly::pg {
namespace {

enum RepoColumn : uint8_t {
  kId,
  kTenant,
  kName,
  kDescription,
  kDefaultBranch,
  kObjectFormat,
  kVersionOfFormat,
  kRepoCreatedAt,
  kJsonMerge,
  kRefNames,
  kArchived
};

constexpr int kByName[] = {kTenant, kName};

NameRules name_rules_from(Bytes name) {
  return name == "lance" ? NameRules::lance : name == "bazaar" ? NameRules::bazaar : NameRules::git;
}

Cell name_rules_cell(const RepoRecord& repo) {
  return Cell::raw(kNameRuleNames[static_cast<size_t>(repo.settings.name_rules)]);
}

RepoRecord record_from(Scan& row) {
  return {{std::string(row.bytes(kTenant)), std::string(row.bytes(kName))},
          {row.key(kId), std::string(row.bytes(kDefaultBranch)), parse_format(row.bytes(kObjectFormat)),
           DatumGetBool(row.datum(kJsonMerge)), name_rules_from(row.bytes(kRefNames)),
           DatumGetBool(row.datum(kArchived))},
          row.is_null(kDescription) ? std::nullopt : std::optional<std::string>(row.bytes(kDescription)),
          row.time(kRepoCreatedAt),
          row.int4(kVersionOfFormat)};
}

Cell description_cell(const RepoRecord& repo) {
  return repo.description ? Cell::raw(*repo.description) : Cell();
}

Cell format_cell(const RepoRecord& repo) {
  return repo.settings.format ? Cell::raw(format_name(*repo.settings.format)) : Cell();
}

// Two transactions that take one name meet in the unique index, and the loser gets our error too.
void claiming(const RepoName& name, FunctionRef<void()> write) {
  const Error taken = Error(ErrorCode::exists, "repository " + in_quotes(name.full()) + " already exists")
                          .with("repo", name.full());
  View latest(View::Kind::latest);
  if (find_repo(latest, name)) throw Error(taken);
  try {
    write();
  } catch (const PgError& error) {
    if (error.data->sqlerrcode != ERRCODE_UNIQUE_VIOLATION) throw;
    // Still unwinding from PostgreSQL's error, so nothing is released before the rollback.
    throw Error(taken);
  }
}

bool with_locked_row(View& view, const StorageKey& key, RowLock mode, FunctionRef<void(Scan&)> use) {
  Table table("repos", Table::Use::write);
  Scan row(table, view.snapshot(), {Cell::key(key)}, {.untracked = true});
  if (!row.next() || row.lock(mode, view) == Locked::no) return false;
  use(row);
  return true;
}

}  // namespace

int writable_format_version() { return Table::exists("options") ? kFormatVersion : 1; }

std::optional<RepoRecord> find_repo(View& view, const RepoName& name) {
  Table table("repos", Table::Use::read);
  Scan row(table, view.snapshot(), {Cell::raw(name.tenant), Cell::raw(name.name)}, {.index = kByName});
  return row.next() ? std::optional(record_from(row)) : std::nullopt;
}

std::optional<RepoRecord> find_repo(View& view, const StorageKey& key) {
  Table table("repos", Table::Use::read);
  Scan row(table, view.snapshot(), {Cell::key(key)});
  return row.next() ? std::optional(record_from(row)) : std::nullopt;
}

std::string scope_name(View& view, const GrantScope& scope) {
  const auto repo = find_repo(view, scope.repo);
  return repo ? repo->name.full() : std::string(scope.tenant);
}

std::vector<RepoRecord> list_repos(View& view, std::optional<Bytes> tenant, const RepoName* after,
                                   size_t most) {
  std::vector<RepoRecord> repos;
  Table table("repos", Table::Use::read);
  const auto collect = [&](Cells equal, const Cell& from, const Cell& to) {
    for (Scan row(table, view.snapshot(), equal, {.index = kByName, .from = from, .to = to});
         repos.size() < most && row.next();)
      repos.push_back(record_from(row));
  };
  // No name holds that byte, so this is the first that could follow.
  const auto successor = [](Bytes name) { return concat(name, "\x01"); };
  const Cell bound = tenant ? Cell::raw(*tenant) : Cell();
  if (after == nullptr) collect({}, bound, bound);
  if (after != nullptr) collect({Cell::raw(after->tenant)}, Cell::raw(successor(after->name)), {});
  if (after != nullptr && !tenant) collect({}, Cell::raw(successor(after->tenant)), {});
  return repos;
}

std::optional<RepoRecord> lock_repo(View& view, const StorageKey& key, RowLock mode) {
  std::optional<RepoRecord> repo;
  with_locked_row(view, key, mode, [&](Scan& row) { repo = record_from(row); });
  if (!view.is_fixed()) view.refresh();
  if (repo && view.is_fixed() && !is_row_current(view, key)) fail_serialization();
  return repo;
}

void insert_repo(const RepoRecord& repo) {
  claiming(repo.name, [&] {
    Table("repos", Table::Use::write)
        .insert({Cell::key(repo.settings.key), Cell::raw(repo.name.tenant), Cell::raw(repo.name.name),
                 description_cell(repo), Cell::raw(repo.settings.default_branch), format_cell(repo),
                 Cell::number(repo.format_version), Cell::time(repo.created_at),
                 Cell::boolean(repo.settings.json_merge), name_rules_cell(repo),
                 Cell::boolean(repo.settings.archived)});
  });
}

void update_repo(View& view, const StorageKey& key, FunctionRef<void(RepoRecord&)> change) {
  with_locked_row(view, key, RowLock::update, [&](Scan& row) {
    RepoRecord repo = record_from(row);
    const std::string old_name = repo.name.full();
    change(repo);
    const auto write = [&] {
      row.update({{kTenant, Cell::raw(repo.name.tenant)},
                  {kName, Cell::raw(repo.name.name)},
                  {kDescription, description_cell(repo)},
                  {kDefaultBranch, Cell::raw(repo.settings.default_branch)},
                  {kObjectFormat, format_cell(repo)},
                  {kVersionOfFormat, Cell::number(repo.format_version)},
                  {kJsonMerge, Cell::boolean(repo.settings.json_merge)},
                  {kRefNames, name_rules_cell(repo)},
                  {kArchived, Cell::boolean(repo.settings.archived)}});
    };
    return repo.name.full() == old_name ? write() : claiming(repo.name, write);
  });
}

}  // namespace branchly::pg
