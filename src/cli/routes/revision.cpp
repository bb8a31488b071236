#include "cli/routes/revision.hpp"

#include "base/text.hpp"
#include "cli/gateway/refusal.hpp"

namespace branchly::cli::serve {

std::string joined_by_slashes(std::span<const std::string> segments) {
  std::string text;
  for (const std::string& segment : segments)
    text.append(&segment == segments.data() ? "" : "/").append(segment);
  return text;
}

Place find_place(const Gateway& gateway, const Transaction& transaction, const std::string& repo,
                 std::span<const std::string> segments) {
  constexpr size_t kMostSegments = 10;
  std::optional<db::SqlError> first_error;
  for (size_t count = 1; count <= std::min(segments.size(), kMostSegments); ++count) {
    Place place{joined_by_slashes(segments.first(count)), joined_by_slashes(segments.subspan(count)), {}};
    auto error = transaction.attempt([&] {
      place.commit = transaction
                         ->value("SELECT oid FROM " + gateway.qualified("branchly_get_commit($1, $2)"),
                                 {repo, show_name(place.revision)})
                         .value_or("");
    });
    if (!error) return place;
    if (!first_error) first_error = std::move(error);
  }
  if (first_error) throw db::SqlError(*first_error);
  throw Refusal(Status::not_found, "the URL names no revision");
}

}  // namespace branchly::cli::serve
