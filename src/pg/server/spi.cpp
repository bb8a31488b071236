#include "pg/server/spi.hpp"

#include <map>

extern "C" {
#include <executor/spi.h>
#include <utils/guc.h>
}

namespace branchly::pg {
namespace {

// Beyond this many, queries are planned each time. Plans in use must not be freed, so none is evicted.
constexpr size_t kMostKeptPlans = 256;

// What decides the meaning of stored SQL, and which any role could otherwise set to its advantage. A restore
// turns row_security off, which would fail each query that a policy governs.
constexpr std::pair<const char*, const char*> kPinnedSettings[] = {{"search_path", "pg_catalog, pg_temp"},
                                                                   {"standard_conforming_strings", "on"},
                                                                   {"array_nulls", "on"},
                                                                   {"row_security", "on"},
                                                                   {"DateStyle", "ISO, MDY"},
                                                                   {"IntervalStyle", "postgres"}};

// Without a snapshot it may write.
bool run_sql(const std::string& sql, std::initializer_list<SqlArgument> arguments, Snapshot snapshot) {
  static std::map<std::pair<std::string, std::vector<Oid>>, SPIPlanPtr> plans;
  const ScratchMemory memory;
  const MemoryScope scope(memory);
  std::vector<Oid> types;
  std::vector<Datum> values;
  std::string nulls;
  for (const SqlArgument& argument : arguments) {
    types.push_back(argument.type);
    values.push_back(argument.value.datum());
    nulls += argument.value.is_null() ? 'n' : ' ';
  }
  SPIPlanPtr unkept = nullptr;
  const bool keep = plans.size() < kMostKeptPlans || plans.contains({sql, types});
  SPIPlanPtr& plan = keep ? plans[{sql, types}] : unkept;
  return guarded([&] {
    SPI_connect();
    if (plan == nullptr) {
      SPIPlanPtr prepared = SPI_prepare(sql.c_str(), static_cast<int>(types.size()), types.data());
      if (keep) SPI_keepplan(prepared);
      plan = prepared;
    }
    const int status = SPI_execute_snapshot(plan, values.data(), nulls.c_str(), snapshot, InvalidSnapshot,
                                            snapshot != InvalidSnapshot, true, 1);
    bool is_null = true;
    const bool has_boolean =
        status == SPI_OK_SELECT && SPI_processed > 0 && SPI_gettypeid(SPI_tuptable->tupdesc, 1) == BOOLOID;
    const bool value =
        has_boolean && DatumGetBool(SPI_getbinval(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1, &is_null));
    SPI_finish();
    return value && !is_null;
  });
}

}  // namespace

bool query_is_true(const std::string& sql, std::initializer_list<SqlArgument> arguments, Snapshot snapshot) {
  return run_sql(sql, arguments, snapshot);
}

void execute(const std::string& sql, std::initializer_list<SqlArgument> arguments) {
  run_sql(sql, arguments, InvalidSnapshot);
}

ActingAs::ActingAs(Oid role) {
  GetUserIdAndSecContext(&outer_role_, &outer_context_);

  guarded([&] {
    settings_level_ = NewGUCNestLevel();
    for (const auto& [name, value] : kPinnedSettings) {
      if (std::strcmp(GetConfigOption(name, false, false), value) != 0)
        set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
    }
  });
  // Even for the current role, or the code could go back to the session's, which may be a superuser.
  SetUserIdAndSecContext(role, outer_context_ | SECURITY_LOCAL_USERID_CHANGE | SECURITY_RESTRICTED_OPERATION);
}

ActingAs::~ActingAs() {
  SetUserIdAndSecContext(outer_role_, outer_context_);
  release([&] { AtEOXact_GUC(false, settings_level_); });
}

}  // namespace branchly::pg
