// What happens when PostgreSQL loads the library.
#include "api/call/rows_on_demand.hpp"
#include "base/interrupt.hpp"
#include "base/spill.hpp"
#include "pg/access/parallel_plans.hpp"
#include "pg/access/planning.hpp"
#include "pg/observe/switches.hpp"
#include "pg/server/boundary.hpp"
#include "pg/server/call_memory.hpp"
#include "pg/server/settings.hpp"
#include "pg/server/temp_file.hpp"
#include "pg/updates/trigger_modes.hpp"

extern "C" {
#include <utils/guc.h>

PG_MODULE_MAGIC;

PGDLLEXPORT void _PG_init();  // NOLINT(bugprone-reserved-identifier): PostgreSQL's name

void _PG_init() {  // NOLINT(bugprone-reserved-identifier)
  branchly::interrupt_source = {&InterruptPending, [] {
                                  branchly::pg::guarded(ProcessInterrupts);
                                  branchly::pg::CallMemory::require_room(0);
                                }};
  branchly::map_spill_file = [](size_t size) { return branchly::pg::TempFile().map(size); };
  branchly::pg::guard_public_tables();
  branchly::pg::keep_workers_from_policies();
  branchly::pg::keep_trigger_modes();
  branchly::api::offer_rows_on_demand();
  branchly::pg::define_settings();
  branchly::pg::observe::define_switches();
  MarkGUCPrefixReserved("branchly");
}
}
