// Row-level security lets PostgreSQL test a harmless comparison before a row's policy, in an index or a
// filter. The counts of EXPLAIN ANALYZE and of the statistics views then say whether a hidden row met it,
// which is enough to spell out a name. So on the tables that every role may read, queries are planned to meet
// the policy first.
#pragma once

namespace branchly::pg {

// Call as the library loads. Planning a query of those tables loads it, through the policies' support
// function.
void guard_public_tables();

// Call when rows of those tables may become hidden. A plan that a session has kept may use an index because
// all of a tenant's rows were visible to it.
void replan_direct_queries();

}  // namespace branchly::pg
