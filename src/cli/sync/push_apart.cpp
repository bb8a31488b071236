#include "cli/sync/push_apart.hpp"

#include <algorithm>
#include <random>
#include <span>

namespace branchly::cli::sync {

void push_apart_if_refused(std::vector<wire::Update>& updates,
                           FunctionRef<void(std::vector<wire::Update>&)> push) {
  constexpr size_t kFew = 4;
  using Group = std::span<wire::Update>;
  // Returns whether all were refused.
  const auto send = [&](Group group) {
    std::vector<wire::Update> sent(group.begin(), group.end());
    for (wire::Update& update : sent) update.refusal.reset();
    push(sent);
    std::move(sent.begin(), sent.end(), group.begin());
    return std::all_of(group.begin(), group.end(),
                       [](const wire::Update& update) { return update.refusal.has_value(); });
  };
  if (!send(updates) || updates.size() == 1) return;
  // If both halves are refused, the next sync halves them differently.
  std::shuffle(updates.begin(), updates.end(), std::mt19937(std::random_device()()));
  Group refused = updates;
  while (refused.size() > kFew) {
    const Group first = refused.first(refused.size() / 2);
    const Group second = refused.subspan(first.size());
    const bool is_first = send(first);
    if (is_first == send(second)) return;
    refused = is_first ? first : second;
  }
  for (size_t at = 0; at < refused.size(); ++at) send(refused.subspan(at, 1));
}

}  // namespace branchly::cli::sync
