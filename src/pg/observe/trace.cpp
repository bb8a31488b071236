#include "pg/observe/trace.hpp"

#include <fcntl.h>
#include <unistd.h>

#include "base/error.hpp"
#include "base/json_writer.hpp"
#include "base/trace_context.hpp"
#include "pg/observe/switches.hpp"
#include "pg/server/postgres.hpp"

extern "C" {
#include <common/file_perm.h>
#include <common/pg_prng.h>
}

namespace branchly::pg::observe {
namespace {

constexpr size_t kMostStepSpans = 100;

// OTLP's numbers.
enum SpanKind : uint8_t { kInternalSpan = 1, kServerSpan };
constexpr int kErrorStatus = 2;

std::string random_id() {
  std::string bytes;
  append_big_endian<8>(bytes, pg_prng_uint64_range(&pg_global_prng_state, 1, UINT64_MAX));
  return to_hex(bytes);
}

void add_attribute(JsonWriter& json, Bytes key, Bytes value, Bytes type = "stringValue") {
  if (value.empty()) return;
  json.begin_object().key("key").string(key);
  json.key("value").begin_object().key(type).string(value).end_object().end_object();
}

// 64-bit integers travel as strings.
void add_attribute(JsonWriter& json, Bytes key, uint64_t value) {
  add_attribute(json, key, std::to_string(value), "intValue");
}

void add_call_attributes(JsonWriter& json, const Report& report) {
  add_attribute(json, "db.namespace", database_name());
  add_attribute(json, "db.response.status_code", report.sqlstate);
  add_attribute(json, "branchly.repo", report.repo);
  add_attribute(json, "branchly.ref", report.effects.ref);
  if (report.effects.new_id) add_attribute(json, "branchly.sha", report.effects.new_id.hex());
  add_attribute(json, "branchly.bytes_written", report.counts[kBytesWritten]);
  add_attribute(json, "branchly.storage_operations", report.storage_operations());
}

// Ends the attributes too.
void end_span(JsonWriter& json, bool failed, Bytes message) {
  json.end_array();
  if (failed)
    json.key("status")
        .begin_object()
        .key("code")
        .integer(kErrorStatus)
        .key("message")
        .string(message)
        .end_object();
  json.end_object();
}

// Opening the file each time lets it be rotated. One write keeps backends' lines apart.
bool try_append(const char* path, Bytes line) {
  const int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, pg_file_create_mode);
  if (file < 0) return false;
  const ssize_t written = write(file, line.data(), line.size());
  const int problem = written < 0 ? errno : ENOSPC;
  close(file);
  errno = problem;
  return written == static_cast<ssize_t>(line.size());
}

}  // namespace

TraceContext TraceContext::for_new_call(const TraceContext* outer) {
  TraceContext context;
  bool sampled = false;
  if (outer != nullptr) {
    context = {outer->trace_id, outer->span_id, ""};
    sampled = !outer->span_id.empty();
  } else if (const auto parent =
                 parse_traceparent(switches.traceparent != nullptr ? switches.traceparent : "")) {
    context = {std::string(parent->trace_id), std::string(parent->span_id), ""};
    sampled = parent->sampled;
  } else if (switches.tracing() && pg_prng_double(&pg_global_prng_state) < switches.sample_rate) {
    context.trace_id = random_id() + random_id();
    sampled = true;
  }
  if (sampled && switches.tracing()) context.span_id = random_id();
  return context;
}

Spans::Spans()
    : to_epoch_(std::chrono::system_clock::now().time_since_epoch() - Clock::now().time_since_epoch()) {
  first_.reserve(kMostStepSpans);
}

void Spans::add_step(Storage kind, Clock::time_point start, Clock::time_point end, bool failed) noexcept {
  Steps& steps = first_.size() < kMostStepSpans ? first_.emplace_back() : rest_[static_cast<size_t>(kind)];
  steps.start = steps.count++ == 0 ? start : std::min(steps.start, start);
  steps.kind = kind;
  steps.failed = steps.failed || failed;
  steps.end = end;
  steps.busy += end - start;
}

std::string Spans::to_otlp(const TraceContext& context, const Report& report) const {
  JsonWriter json;
  const auto begin_span = [&](Bytes name, SpanKind kind, Bytes id, Bytes parent, Clock::time_point start,
                              Clock::time_point end) {
    json.begin_object().key("traceId").string(context.trace_id).key("spanId").string(id);
    if (!parent.empty()) json.key("parentSpanId").string(parent);
    json.key("name").string(name).key("kind").integer(kind);
    json.key("startTimeUnixNano").string(std::to_string((start.time_since_epoch() + to_epoch_).count()));
    json.key("endTimeUnixNano").string(std::to_string((end.time_since_epoch() + to_epoch_).count()));
    json.key("attributes").begin_array();
  };
  const auto add_steps = [&](const Steps& steps) {
    if (steps.count == 0) return;
    begin_span(concat("storage.", kStorageNames[static_cast<size_t>(steps.kind)]), kInternalSpan, random_id(),
               context.span_id, steps.start, steps.end);
    if (steps.count > 1) {
      add_attribute(json, "branchly.steps", steps.count);
      add_attribute(json, "branchly.busy_ns", std::chrono::nanoseconds(steps.busy).count());
    }
    end_span(json, steps.failed, "");
  };

  json.begin_object().key("resourceSpans").begin_array().begin_object();
  json.key("resource").begin_object().key("attributes").begin_array();
  add_attribute(json, "service.name", "branchly");
  add_attribute(json, "process.pid", MyProcPid);
  json.end_array().end_object().key("scopeSpans").begin_array().begin_object();
  json.key("scope").begin_object().key("name").string("branchly").end_object().key("spans").begin_array();
  begin_span(concat("branchly_", report.event), kServerSpan, context.span_id, context.parent_id, report.start,
             report.start + report.duration);
  add_call_attributes(json, report);
  end_span(json, report.failed(), report.error);
  for (const Steps& steps : first_) add_steps(steps);
  for (const Steps& steps : rest_) add_steps(steps);
  return json.end_array().end_object().end_array().end_object().end_array().end_object().take();
}

void append_to_trace_file(std::string line) {
  static bool complained = false;
  if (!switches.tracing()) return;
  line += '\n';
  if (try_append(switches.trace_file, line)) {
    complained = false;
  } else if (!std::exchange(complained, true)) {
    const std::string reason = strerror(errno);
    write_to_log(concat("branchly could not write spans to ", in_quotes(switches.trace_file), ": ", reason));
  }
}

}  // namespace branchly::pg::observe
