// Functions on space: collecting garbage, quotas and usage.
#include "api/call/call.hpp"
#include "base/error.hpp"
#include "pg/access/quotas.hpp"
#include "pg/updates/auto_gc.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <utils/fmgrprotos.h>
}

namespace branchly::api {
namespace {

std::optional<Instant> prune_time(Call& call) {
  if (!call.has("prune_after")) return std::nullopt;
  const Instant now = pg::current_instant();
  const Datum start = Cell::time(now).datum();
  const Datum age = call.datum("prune_after", INTERVALOID);
  Datum cutoff = 0;
  pg::parse_guarded([&] { cutoff = DirectFunctionCall2(timestamptz_mi_interval, start, age); });
  if (pg::datum_instant(cutoff) > now) fail_invalid(R"(argument "prune_after" must not be negative)");
  return pg::datum_instant(cutoff);
}

}  // namespace

BRANCHLY_FUNCTION(branchly_gc, call) {
  // Pruning early destroys what a writer could otherwise not take back.
  Repository& repo =
      call.open_session(call.repo_name(), call.has("prune_after") ? Access::admin : Access::write,
                        pg::Session::Intent::maintain)
          .repo();
  const uint64_t before = repo.storage().usage().bytes();
  const GcReport report = collect_garbage(repo, pg::gc_request(prune_time(call)));
  const uint64_t after = repo.storage().usage().bytes();
  return call.record({Cell::number(report.packed_objects), Cell::number(report.merged_packs),
                      Cell::number(report.pruned_objects), Cell::number(report.expired_reflog_entries),
                      Cell::number(before - std::min(before, after)), Cell::number(after)});
}

BRANCHLY_FUNCTION(branchly_set_quota, call) {
  const pg::GrantScope scope = call.open_scope("scope", Access::admin);
  // Nobody sets their own bounds: it takes an admin of the level above.
  pg::View view(pg::View::Kind::transaction);
  scope.repo == StorageKey() ? pg::require_administrator(view, scope.tenant)
                             : pg::require_tenant_access(view, scope.tenant, Access::admin);
  pg::set_quota(scope, call.has("max_bytes") ? std::optional(call.size("max_bytes")) : std::nullopt);
  return {};
}

BRANCHLY_FUNCTION(branchly_usage, call) {
  const pg::GrantScope scope = call.open_scope("scope", Access::read, pg::Session::Intent::read);
  pg::View view(pg::View::Kind::statement);
  const auto [repos, usage] = pg::measure_scope(view, scope);
  const auto quota = pg::find_quota(view, scope);
  return call.record({Cell::number(usage.bytes()), quota ? Cell::number(*quota) : Cell(), Cell::number(repos),
                      Cell::number(usage.loose_objects), Cell::number(usage.packs),
                      Cell::number(usage.packed_objects)});
}

}  // namespace branchly::api
