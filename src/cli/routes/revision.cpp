#include "cli/routes/revision.hpp"

#include <algorithm>

#include "base/text.hpp"
#include "base/wildcards.hpp"
#include "cli/gateway/refusal.hpp"

namespace branchly::cli::serve {
namespace {

constexpr size_t kMostRevisionSegments = 10;

Place place_at(std::span<const std::string> segments, size_t count) {
  return {joined_by_slashes(segments.first(count)), joined_by_slashes(segments.subspan(count)), {}};
}

// `patterns` are those of the repository's rules, with a space between them.
bool is_protected(Bytes patterns, Bytes ref) {
  while (!patterns.empty()) {
    if (matches_pattern(read_shown_name(take_until(patterns, ' ')), ref)) return true;
  }
  return false;
}

// Without this, a tag called "release" or "refs" would answer for the protected branch release/1.
std::optional<Place> find_protected_place(const Gateway& gateway, const Transaction& transaction,
                                          const std::string& repo, std::span<const std::string> segments,
                                          Bytes patterns) {
  for (const Bytes kind : {"refs/heads/", "refs/tags/"}) {
    for (size_t count = 1; count <= std::min(segments.size(), kMostRevisionSegments); ++count) {
      Place place = place_at(segments, count);
      const Bytes prefix = segments.front() == "refs"                       ? ""
                           : concat("refs/", segments.front(), "/") == kind ? "refs/"
                                                                            : kind;
      const std::string ref = concat(prefix, place.revision);
      if (!ref.starts_with(kind) || !is_protected(patterns, ref)) continue;
      const auto error = transaction.attempt([&] {
        place.commit = transaction
                           ->value("SELECT oid FROM " + gateway.qualified("branchly_get_commit($1, $2)"),
                                   {repo, show_name(ref)})
                           .value_or("");
      });
      if (!error) return place;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string joined_by_slashes(std::span<const std::string> segments) {
  std::string text;
  for (const std::string& segment : segments)
    text.append(&segment == segments.data() ? "" : "/").append(segment);
  return text;
}

Place find_place(const Gateway& gateway, const Transaction& transaction, const std::string& repo,
                 std::span<const std::string> segments) {
  std::optional<db::SqlError> first_error;
  for (size_t count = 1; count <= std::min(segments.size(), kMostRevisionSegments); ++count) {
    Place place = place_at(segments, count);
    std::string patterns;
    auto error = transaction.attempt([&] {
      const std::vector<db::Row> found =
          transaction->rows(concat("SELECT oid, (SELECT string_agg(pattern, ' ') FROM ",
                                   gateway.qualified("branchly_rules($1)"), ") FROM ",
                                   gateway.qualified("branchly_get_commit($1, $2)")),
                            {repo, show_name(place.revision)});
      place.commit = found.at(0)[0];
      patterns = found.at(0)[1];
    });
    if (!error && (place.path.empty() || place.commit == place.revision)) return place;
    if (!error) return find_protected_place(gateway, transaction, repo, segments, patterns).value_or(place);
    if (!first_error) first_error = std::move(error);
  }
  if (first_error) throw db::SqlError(*first_error);
  throw Refusal(Status::not_found, "the URL names no revision");
}

}  // namespace branchly::cli::serve
