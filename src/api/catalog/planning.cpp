// The support function of branchly.caller_may. It has nothing to tell the planner, but asking it loads the
// library in time for pg/access/planning.hpp.
#include "pg/server/postgres.hpp"

extern "C" {
BRANCHLY_PLAIN_FUNCTION(branchly_prepare_to_plan) { return PointerGetDatum(nullptr); }
}
