#include "pg/observe/switches.hpp"

#include "base/trace_context.hpp"
#include "pg/server/postgres.hpp"

extern "C" {
#include <utils/guc.h>
}

namespace branchly::pg::observe {
namespace {

bool check_traceparent(char** value, void** /*extra*/, GucSource /*source*/) {
  if (*value == nullptr || **value == '\0' || parse_traceparent(*value)) return true;
  GUC_check_errhint("Write it as 00-TRACE-SPAN-FLAGS, with 32, 16 and 2 lowercase hex digits.");
  return false;
}

}  // namespace

void define_switches() {
  DefineCustomBoolVariable("branchly.track_metrics", "Whether calls are counted in branchly.metrics.",
                           nullptr, &switches.metrics, true, PGC_SUSET, 0, nullptr, nullptr, nullptr);
  DefineCustomBoolVariable("branchly.log_operations",
                           "Whether each call writes a line of JSON to the server's log.", nullptr,
                           &switches.log, false, PGC_SUSET, 0, nullptr, nullptr, nullptr);
  DefineCustomStringVariable("branchly.trace_file", "The file to which spans are appended, as OTLP JSON.",
                             nullptr, &switches.trace_file, "", PGC_SUSET, GUC_SUPERUSER_ONLY, nullptr,
                             nullptr, nullptr);
  DefineCustomRealVariable("branchly.trace_sample_rate",
                           "The share of calls with no traceparent that are traced.", nullptr,
                           &switches.sample_rate, 1, 0, 1, PGC_SUSET, 0, nullptr, nullptr, nullptr);
  DefineCustomStringVariable("branchly.traceparent",
                             "The W3C traceparent of the request that calls belong to.", nullptr,
                             &switches.traceparent, "", PGC_USERSET, 0, check_traceparent, nullptr, nullptr);
}

}  // namespace branchly::pg::observe
