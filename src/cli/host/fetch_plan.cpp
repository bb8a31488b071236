#include "cli/host/fetch_plan.hpp"

#include "base/text.hpp"

namespace branchly::cli::host {

db::Parameter format_parameter(const wire::Listing& listing) {
  return listing.format ? db::Parameter(format_name(*listing.format)) : nullptr;
}

FetchPlan::FetchPlan(db::Connection& database, const std::string& repo, const wire::Listing& listing,
                     const db::Parameter& remote) {
  database.stream("SELECT word, item FROM branchly.plan_fetch($1, $2, $3, $4)",
                  {repo, db::Bytea{listing.lines()}, format_parameter(listing), remote},
                  [&](const db::Row& row) {
                    if (row[0] == "want") wants.emplace_back(row[1]);
                    if (row[0] == "have") haves.emplace_back(row[1]);
                    if (row[0] == "known") known.emplace_back(row[1]);
                    if (row[0] == "ahead") ahead.emplace(row[1]);
                    if (row[0] == "limit") pack_size.maximum = parse_decimal(row[1]).value_or(0);
                  });
  std::sort(known.begin(), known.end());
}

}  // namespace branchly::cli::host
