#include "cli/gateway/byte_range.hpp"

#include "base/text.hpp"
#include "cli/gateway/refusal.hpp"

namespace branchly::cli::serve {
namespace {

// A number too large to hold is past the end of anything.
std::optional<uint64_t> range_bound(Bytes digits) {
  if (digits.empty() || !std::all_of(digits.begin(), digits.end(), is_ascii_digit)) return std::nullopt;
  return std::min<uint64_t>(parse_decimal(digits).value_or(INT64_MAX), INT64_MAX);
}

}  // namespace

bool client_has(const RequestHead& head, Bytes etag) {
  for (Bytes list = head.header("If-None-Match").value_or(""); !list.empty();) {
    Bytes theirs = trimmed(take_until(list, ','));
    take_prefix(theirs, "W/");
    if (theirs == etag || theirs == "*") return true;
  }
  return false;
}

std::optional<ByteRange> wanted_range(const RequestHead& head, Bytes etag, FunctionRef<uint64_t()> size) {
  Bytes spec = trimmed(head.header("Range").value_or(""));
  if (head.method() != "GET" || ascii_lower(take_until(spec, '=')) != "bytes" ||
      spec.find('-') == Bytes::npos || trimmed(head.header("If-Range").value_or(etag)) != etag)
    return std::nullopt;
  const Bytes first_digits = trimmed(take_until(spec, '-'));
  const auto first = range_bound(first_digits);
  const auto last = range_bound(spec);
  const bool is_suffix = first_digits.empty() && last;
  if (!is_suffix && !(first && (spec.empty() || last >= first))) return std::nullopt;

  const uint64_t total = size();
  const uint64_t bound = last.value_or(INT64_MAX);
  const uint64_t start = first.value_or(total - std::min(bound, total));
  if (start >= total) {
    throw Refusal(Status::range_not_satisfiable, "the range lies past the end")
        .with_header("Content-Range", "bytes */" + std::to_string(total));
  }
  return ByteRange{start, is_suffix ? total : bound - start + 1}.within(total);
}

}  // namespace branchly::cli::serve
