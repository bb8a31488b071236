#include "repo/remotes/remote.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/names.hpp"
#include "base/remote_url.hpp"
#include "base/wildcards.hpp"
#include "repo/naming/ref_name.hpp"

namespace branchly {
namespace {

constexpr Bytes kTrackingPrefix = "refs/remotes/";

}  // namespace

void Remote::check() const {
  if (!is_repo_name(name) || ref_name_problem(tracking_ref("refs/heads/main")) != nullptr) {
    throw Error(ErrorCode::invalid, "invalid remote name")
        .hint(R"(Use up to 128 letters, digits, "_", "-" and dots between them.)");
  }
  if (RemoteUrl::parse(url).has_login()) {
    throw Error(ErrorCode::invalid, "a remote's URL cannot hold credentials")
        .hint(
            "Leave out what stands before the @. They belong with branchly sync, which looks them up by "
            "tenant and host.");
  }
  Limit{nullptr, "number of a remote's ref patterns", 100}.check(patterns.size());
  if (patterns.empty()) fail_invalid("a remote needs at least one ref pattern");
  for (const std::string& pattern : patterns) {
    if (pattern.starts_with(kTrackingPrefix)) fail_invalid("the refs under refs/remotes/ do not travel");
  }
  if (merges && !pulls()) fail_invalid("a remote that only pushes cannot merge");
}

bool Remote::selects(Bytes ref) const {
  return !ref.starts_with(kTrackingPrefix) &&
         std::any_of(patterns.begin(), patterns.end(),
                     [&](Bytes pattern) { return matches_pattern(pattern, ref); });
}

std::string Remote::tracking_ref(Bytes ref) const {
  take_prefix(ref, kBranchPrefix);
  return concat(kTrackingPrefix, name, "/", ref);
}

bool Remote::calls_for_sync(const RefState& state, const ObjectId& tip) const {
  return state.ours != tip && (pushes() || state.stop);
}

HostListing HostListing::parse(Bytes lines, std::optional<ObjectFormat> format) {
  HostListing listing{format, {}, {}};
  for (uint64_t count = 1; !lines.empty(); kRefsInOneTransfer.check(count++)) {
    check_interrupts();
    Bytes name = take_until(lines, '\n');
    const auto id = format ? ObjectId::parse(take_until(name, ' '), *format) : std::nullopt;
    if (!id || !*id) fail_invalid("the list of the host's refs is malformed");
    if (name == "HEAD") listing.head = *id;
    if (name.starts_with("refs/") && ref_name_problem(name) == nullptr) listing.refs.emplace(name, *id);
  }
  return listing;
}

}  // namespace branchly
