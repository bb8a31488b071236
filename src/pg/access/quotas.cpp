#include "pg/access/quotas.hpp"

#include <set>

#include "base/error.hpp"
#include "pg/access/repo_record.hpp"
#include "pg/storage/adapter.hpp"

namespace branchly::pg {
namespace {

constexpr int kMaxBytesColumn = 1;

void check_quota(Bytes subject, uint64_t size, uint64_t quota) {
  if (size <= quota) return;
  throw Error(ErrorCode::limit, concat("the ", subject, " would take ", std::to_string(size),
                                       " bytes, past its quota of ", std::to_string(quota)))
      .with("limit", concat(subject, " quota"))
      .with("actual", size)
      .with("maximum", quota)
      .hint("Free space with branchly_gc, or have the quota raised with branchly_set_quota.");
}

}  // namespace

ScopeUsage measure_scope(View& view, const GrantScope& scope) {
  std::vector<StorageKey> repos;
  if (scope.repo != StorageKey()) {
    repos.push_back(scope.repo);
  } else {
    for (const RepoRecord& repo : list_repos(view, scope.tenant)) repos.push_back(repo.settings.key);
  }
  ScopeUsage total{repos.size(), {}};
  std::set<StorageKey> counted;
  for (const StorageKey& repo : repos) {
    PgAdapter storage(view, repo);
    storage.add_loose_usage(total.usage);
    for (const PackInfo& pack : storage.list_packs()) {
      if (counted.insert(pack.key).second) total.usage.add(pack);
    }
  }
  return total;
}

std::optional<uint64_t> find_quota(View& view, const GrantScope& scope) {
  Table table("quotas", Table::Use::read);
  Scan row(table, view.snapshot(), {Cell::raw(scope.tenant), Cell::key(scope.repo)});
  return row.next() ? std::optional<uint64_t>(row.int8(kMaxBytesColumn)) : std::nullopt;
}

void set_quota(const GrantScope& scope, std::optional<uint64_t> bytes) {
  retry_on_clash([&] {
    View latest(View::Kind::latest);
    delete_rows("quotas", latest, {Cell::raw(scope.tenant), Cell::key(scope.repo)});
    if (bytes)
      Table("quotas", Table::Use::write)
          .insert({Cell::key(scope.repo), Cell::number(*bytes), Cell::raw(scope.tenant)});
  });
}

void check_quotas(View& view, const GrantScope& repo, uint64_t size) {
  if (const auto quota = find_quota(view, repo)) check_quota("repository", size, *quota);
  if (const auto quota = find_quota(view, {repo.tenant}))
    check_quota("tenant", measure_scope(view, {repo.tenant}).usage.bytes(), *quota);
}

}  // namespace branchly::pg
