#include "api/call/observe.hpp"

#include <map>

#include "base/error.hpp"
#include "git/diff/tree_diff.hpp"
#include "pg/observe/metrics.hpp"

extern "C" {
#include <utils/lsyscache.h>
}

namespace branchly::api {
namespace {

namespace observe = pg::observe;

// Empty for what is no operation: the check that row policies make, and reading the metrics.
Bytes event_of(Oid function) {
  // Never destroyed: a stream may still be open as the backend exits.
  static auto* const events = new std::map<Oid, std::string>();
  if (const auto known = events->find(function); known != events->end()) return known->second;
  const char* found = pg::guarded([&] { return get_func_name(function); });
  Bytes name = found != nullptr ? found : "";
  const bool is_operation = take_prefix(name, "branchly_") && !name.starts_with("metrics");
  return events->emplace(function, is_operation ? name : "").first->second;
}

std::vector<observe::Metric> cluster_metrics() {
  if (const auto counts = observe::cluster_counts()) return observe::metrics_from(*counts);
  pg::guarded([] {
    ereport(
        WARNING, errmsg("branchly keeps no metrics, since shared memory had no room for them"),
        errhint("Restart the server. Raising max_locks_per_transaction keeps locks from taking the room."));
  });
  return {};
}

}  // namespace

void observe_call(FunctionCallInfo info, const std::string& repo, FunctionRef<void()> work) {
  const Bytes event = observe::switches.any() ? event_of(info->flinfo->fn_oid) : "";
  const auto operation = event.empty() ? nullptr : std::make_shared<observe::Operation>(event);
  observe::Operation::run(operation.get(), repo, work);
}

void note_changed_files(Repository& repo) {
  observe::Operation& operation = *observe::current;
  const observe::Effects& effects = operation.report.effects;
  if (!operation.is_logged() || !effects.new_id || !effects.ref.starts_with(kBranchPrefix)) return;
  // A branch that is made at a commit which exists already changes no file.
  if (!effects.old_id && operation.commits_created() == 0) return;
  operation.stop_clock();
  observe::Operation::run(nullptr, {}, [&] {
    try {
      ChangedFiles changes(repo.objects(), repo.tree_of(effects.old_id), repo.tree_of(effects.new_id));
      uint64_t count = 0;
      while (changes.next() != nullptr) ++count;
      operation.report.files_changed = count;
    } catch (const Error&) {
      // Damage or a limit that the call itself did not meet must not fail it.
    }
  });
}

BRANCHLY_FUNCTION(branchly_metrics, call) {
  Rows& rows = call.rows();
  for (const observe::Metric& metric : cluster_metrics()) {
    for (const observe::Sample& sample : metric.samples) {
      const std::string labels =
          sample.label.empty() ? "{}" : concat("{\"", sample.label, "\": \"", sample.label_value, "\"}");
      rows.add({Cell::raw(concat(metric.name, sample.suffix)), Cell::json(labels), Cell::real(sample.value),
                Cell::raw(metric.type), Cell::raw(metric.help)});
    }
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_metrics_text, call) {
  return Cell::raw(observe::prometheus_text(cluster_metrics()));
}

}  // namespace branchly::api
