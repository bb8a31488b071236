#include "pg/observe/operation.hpp"

#include "base/error.hpp"
#include "pg/observe/switches.hpp"
#include "pg/server/boundary.hpp"
#include "pg/server/call_memory.hpp"
#include "pg/server/settings.hpp"

namespace branchly::pg::observe {
namespace {

constexpr size_t kLongestError = 1000;
constexpr auto kCopyingEvents =
    std::to_array<Bytes>({"receive_pack", "unpack", "unbundle", "fast_import", "feed", "fork", "gc"});

Fault fault_of(Bytes sqlstate) {
  if (sqlstate == "XX001" || sqlstate == "XX002") return Fault::damaged;
  if (sqlstate.starts_with("40") || sqlstate == "55P03") return Fault::conflict;
  if (sqlstate.starts_with("57")) return Fault::cancelled;
  if (sqlstate.starts_with("53")) return Fault::resources;
  return sqlstate.starts_with("58") ? Fault::io : Fault::other;
}

// The cache keeps one running total, so the hits since the last change of hands go to whoever held it.
void hand_over(Operation* next) {
  static const ObjectCache& cache = backend_cache();
  static uint64_t hits = 0;
  count(kCacheHits, cache.hits() - hits);
  hits = cache.hits();
  current = next;
}

}  // namespace

Operation::Operation(Bytes event)
    : is_counted_(switches.metrics && attach_cluster_counts()), is_logged_(switches.log) {
  if (is_logged_ || switches.tracing())
    context_ = TraceContext::for_new_call(current != nullptr ? &current->context_ : nullptr);
  if (!context_.span_id.empty()) spans_ = std::make_unique<Spans>();
  report.event = event;
  report.start = Clock::now();
}

void Operation::run(Operation* operation, const std::string& repo, FunctionRef<void()> work) {
  Operation* const outer = current;
  hand_over(operation);
  try {
    work();
  } catch (...) {
    hand_over(outer);
    if (operation != nullptr) {
      operation->name_repo(repo);
      operation->fail_with_current_exception();
    }
    throw;
  }
  hand_over(outer);
  if (operation != nullptr) operation->name_repo(repo);
}

void Operation::name_repo(const std::string& repo) noexcept {
  try {
    if ((is_logged_ || spans_) && !repo.empty()) report.repo = repo;
  } catch (const std::bad_alloc&) {
    // The report goes without it.
  }
}

void Operation::fail_with_current_exception() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    fail(sqlstate(error.code()), error.what());
  } catch (const PgError& error) {
    const Bytes code = unpack_sql_state(error.data->sqlerrcode);
    // The adapter counts the damage that it finds itself, since its callers may catch that.
    if (step_failed_) ++report.counts[kFirstFault + static_cast<size_t>(fault_of(code))];
    fail(code, error.data->message != nullptr ? error.data->message : "");
  } catch (const CallMemoryExceeded& exceeded) {
    fail(sqlstate(ErrorCode::limit), exceeded.what());
  } catch (const std::bad_alloc&) {
    fail("53200", "out of memory");
  } catch (...) {
    fail("XX000", "internal error");
  }
}

void Operation::fail(Bytes sqlstate, Bytes message) noexcept {
  const CeilingLifted lifted;
  report.effects = {};
  report.files_changed.reset();
  try {
    report.sqlstate = sqlstate;
    report.error = message.substr(0, kLongestError);
  } catch (const std::bad_alloc&) {
    // The code is short enough to need no memory.
  }
  publish();
}

void Operation::stop_clock() {
  if (!std::exchange(is_stopped_, true)) report.duration = Clock::now() - report.start;
}

uint64_t Operation::commits_created() const {
  const uint64_t stored = report.effects.commits;
  return stored > 0 && std::ranges::count(kCopyingEvents, report.event) == 0 ? stored : 0;
}

void Operation::count_outcome() {
  Counts& counts = report.counts;
  for (size_t i = 0; i < kServiceEvents.size(); ++i)
    counts[kFirstService + i] = report.event == kServiceEvents[i] ? 1 : 0;
  counts[kCommits] = commits_created();
  if (counts[kCommits] == 0) return;
  stop_clock();
  const uint64_t microseconds = std::chrono::ceil<std::chrono::microseconds>(report.duration).count();
  counts[kCommitMicroseconds] = microseconds;
  counts[kFirstBucket + (std::ranges::lower_bound(kDurationBounds, microseconds) - kDurationBounds.begin())] =
      1;
}

void Operation::publish() noexcept {
  if (std::exchange(is_published_, true)) return;
  // A call that failed at the ceiling is reported too.
  const CeilingLifted lifted;
  if (is_counted_) {
    count_outcome();
    add_to_cluster(report.counts);
  }
  if (!is_logged_ && !spans_) return;
  stop_clock();
  try {
    if (is_logged_) write_to_log(log_entry(report, context_.trace_id, context_.span_id));
    if (spans_) append_to_trace_file(spans_->to_otlp(context_, report));
  } catch (const std::bad_alloc&) {
    // Losing the report is better than failing the call for it.
  }
}

void Step::begin(Storage kind) noexcept {
  kind_ = kind;
  exceptions_ = std::uncaught_exceptions();
  ++operation_->report.counts[kFirstStorage + static_cast<size_t>(kind)];
  if (operation_->spans_) start_ = Clock::now();
}

void Step::end() noexcept {
  const bool failed = std::uncaught_exceptions() > exceptions_;
  if (failed) operation_->step_failed_ = true;
  if (operation_->spans_) operation_->spans_->add_step(kind_, start_, Clock::now(), failed);
}

void undo_notes_on_failure(FunctionRef<void()> work) {
  if (current == nullptr) return work();
  Effects before = current->report.effects;
  try {
    work();
  } catch (...) {
    current->report.effects = std::move(before);
    throw;
  }
}

}  // namespace branchly::pg::observe
