// Runs the storage contract on the PostgreSQL adapter. It returns the checks that failed, as text.
#include "contract/contract.hpp"
#include "pg/storage/adapter.hpp"

extern "C" {
PG_MODULE_MAGIC;

PGDLLEXPORT Datum storage_contract(PG_FUNCTION_ARGS);
PG_FUNCTION_INFO_V1(storage_contract);

Datum storage_contract(FunctionCallInfo /*call*/) {
  using namespace branchly;
  return pg::enter([](std::string& /*repo*/) {
    const std::string failures = test::check_storage_contract([](test::AdapterUse use) {
      pg::View view(pg::View::Kind::transaction);
      pg::PgAdapter adapter(view, pg::random_key());
      use(adapter);
    });
    return pg::Cell::prose(failures).datum();
  });
}
}
