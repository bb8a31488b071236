#include "pg/observe/metrics.hpp"

#include <charconv>
#include <span>

namespace branchly::pg::observe {
namespace {

std::string decimal(double value) {
  // Room for the longest: one hit in 2^64 reads.
  std::array<char, 64> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed).ptr};
}

double seconds(uint64_t microseconds) { return static_cast<double>(microseconds) / 1e6; }

std::vector<Sample> single(double value) { return {{"", "", "", value}}; }

std::vector<Sample> labelled(const Counts& counts, Counter first, Bytes label, std::span<const Bytes> names) {
  std::vector<Sample> samples;
  samples.reserve(names.size());
  for (size_t i = 0; i < names.size(); ++i)
    samples.push_back({"", label, std::string(names[i]), static_cast<double>(counts[first + i])});
  return samples;
}

std::vector<Sample> durations(const Counts& counts) {
  std::vector<Sample> samples;
  double so_far = 0;
  for (size_t i = 0; i <= kDurationBounds.size(); ++i) {
    so_far += static_cast<double>(counts[kFirstBucket + i]);
    samples.push_back({"_bucket", "le",
                       i < kDurationBounds.size() ? decimal(seconds(kDurationBounds[i])) : "+Inf", so_far});
  }
  samples.push_back({"_sum", "", "", seconds(counts[kCommitMicroseconds])});
  samples.push_back({"_count", "", "", so_far});
  return samples;
}

}  // namespace

std::vector<Metric> metrics_from(const Counts& counts) {
  const auto count = [&](Counter counter) { return static_cast<double>(counts[counter]); };
  const double reads = count(kCacheHits) + count(kCacheMisses);
  std::vector<Metric> metrics;
  const auto add = [&](Bytes name, Bytes type, Bytes help, std::vector<Sample> samples) {
    metrics.push_back({name, type, help, std::move(samples)});
  };
  add("branchly_commits_total", "counter", "Commits created by SQL functions.", single(count(kCommits)));
  add("branchly_commits_duration_seconds", "histogram", "How long the calls that created commits took.",
      durations(counts));
  add("branchly_objects_written_bytes_total", "counter", "Bytes of loose objects and pack pages written.",
      single(count(kBytesWritten)));
  add("branchly_storage_operations_total", "counter", "Calls to the storage adapter.",
      labelled(counts, kFirstStorage, "operation", kStorageNames));
  add("branchly_storage_errors_total", "counter", "Calls to the storage adapter that failed.",
      labelled(counts, kFirstFault, "type", kFaultNames));
  add("branchly_http_requests_total", "counter",
      "Requests of Git's smart protocol that reached the database.",
      labelled(counts, kFirstService, "service", kServiceNames));
  add("branchly_cache_hit_ratio", "gauge",
      "The share of objects and pages that came from the cache, since the server started.",
      single(reads > 0 ? count(kCacheHits) / reads : 0));
  add("branchly_cache_hits_total", "counter", "Objects and pages that came from the cache.",
      single(count(kCacheHits)));
  add("branchly_cache_misses_total", "counter", "Objects and pages that came from the tables.",
      single(count(kCacheMisses)));
  return metrics;
}

std::string prometheus_text(const std::vector<Metric>& metrics) {
  std::string text;
  for (const Metric& metric : metrics) {
    text +=
        concat("# HELP ", metric.name, " ", metric.help, "\n# TYPE ", metric.name, " ", metric.type, "\n");
    for (const Sample& sample : metric.samples) {
      const std::string labels =
          sample.label.empty() ? "" : concat("{", sample.label, "=\"", sample.label_value, "\"}");
      text += concat(metric.name, sample.suffix, labels, " ", decimal(sample.value), "\n");
    }
  }
  return text;
}

}  // namespace branchly::pg::observe
