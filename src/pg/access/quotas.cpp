#include "pg/access/quotas.hpp"

#include <set>

#include "base/error.hpp"
#include "pg/access/repo_record.hpp"
#include "pg/storage/lfs.hpp"
#include "pg/storage/usage.hpp"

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

// To count each shared large file once takes a look at all of them.
enum class LargeFiles : uint8_t { once, for_each_repo };

ScopeUsage measure(View& view, const GrantScope& scope, LargeFiles large_files) {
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
    if (large_files == LargeFiles::for_each_repo) {
      total.usage.lfs_bytes += lfs_tally(view, repo);
      continue;
    }
    for (const LfsInfo& object : PgLfs(storage).all())
      total.usage.lfs_bytes += counted.insert(object.key).second ? object.size : 0;
  }
  return total;
}

}  // namespace

ScopeUsage measure_scope(View& view, const GrantScope& scope) {
  return measure(view, scope, LargeFiles::once);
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

void check_quotas(View& view, const GrantScope& repo, uint64_t size, uint64_t more) {
  if (const auto quota = find_quota(view, repo)) check_quota("repository", size + more, *quota);
  const auto quota = find_quota(view, {repo.tenant});
  if (quota && measure(view, {repo.tenant}, LargeFiles::for_each_repo).usage.bytes() + more > *quota)
    check_quota("tenant", measure_scope(view, {repo.tenant}).usage.bytes() + more, *quota);
}

}  // namespace branchly::pg
