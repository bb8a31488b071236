// Branchly's reading functions let a query use parallel workers. While workers run, PostgreSQL forbids much
// even in the session itself, such as changing a setting or catching an exception. The application's policies
// may do such things, and the planner cannot know that our functions run them. So where there are policies, a
// parallel plan that calls one of our functions runs without workers, as PostgreSQL runs any plan for which
// it has none.
#pragma once

namespace branchly::pg {

// Call as the library loads. Starting a plan that names one of our functions loads it in time.
void keep_workers_from_policies();

}  // namespace branchly::pg
