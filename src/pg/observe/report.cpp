#include "pg/observe/report.hpp"

#include <numeric>

#include "base/json_writer.hpp"
#include "pg/server/postgres.hpp"

extern "C" {
#include <libpq/libpq-be.h>
}

namespace branchly::pg::observe {

uint64_t Report::storage_operations() const {
  return std::accumulate(counts.begin() + kFirstStorage, counts.begin() + kFirstFault, uint64_t{0});
}

std::string log_entry(const Report& report, Bytes trace_id, Bytes span_id) {
  JsonWriter json;
  const auto text = [&](Bytes key, Bytes value) {
    if (!value.empty()) json.key(key).string(value);
  };
  const auto number = [&](Bytes key, uint64_t value) { json.key(key).integer(static_cast<int64_t>(value)); };
  const auto microseconds = std::chrono::duration_cast<std::chrono::microseconds>(report.duration).count();
  json.begin_object();
  text("level", report.failed() ? "error" : "info");
  text("event", report.event);
  text("database", database_name());
  text("namespace", report.repo);
  text("ref", report.effects.ref);
  if (report.effects.new_id) text("sha", report.effects.new_id.hex());
  json.key("duration_ms").real(static_cast<double>(microseconds) / 1000);
  if (report.files_changed) number("files_changed", *report.files_changed);
  number("bytes_written", report.counts[kBytesWritten]);
  number("ref_updates", report.effects.ref_updates);
  number("storage_operations", report.storage_operations());
  text("sqlstate", report.sqlstate);
  text("error", report.error);
  text("trace_id", trace_id);
  text("span_id", span_id);
  return json.end_object().take();
}

Bytes database_name() {
  return MyProcPort != nullptr && MyProcPort->database_name != nullptr ? MyProcPort->database_name : "";
}

void write_to_log(const std::string& line) noexcept {
  MemoryContext caller = CurrentMemoryContext;
  // A pending cancel must wait for code that can pass it on.
  const uint32 held = InterruptHoldoffCount;
  InterruptHoldoffCount = held + 1;
  PG_TRY();
  {
    error_context_stack = nullptr;
    ereport(LOG_SERVER_ONLY, errmsg_internal("%s", line.c_str()), errhidestmt(true));
  }
  PG_CATCH();
  {
    MemoryContextSwitchTo(caller);
    FlushErrorState();
  }
  PG_END_TRY();
  InterruptHoldoffCount = held;
}

}  // namespace branchly::pg::observe
