#include "git/blame/runs.hpp"

#include "base/interrupt.hpp"

namespace branchly {

LineRuns take_unchanged(LineRuns& runs, std::span<const LineChange> changes) {
  LineRuns unchanged;
  LineRuns changed;
  unchanged.reserve(runs.size() + changes.size());
  for (const LineRun& run : runs) {
    check_interrupts();
    const auto [begin, end] = run.in_version;
    auto next =
        std::ranges::upper_bound(changes, begin, {}, [](const LineChange& each) { return each.added.end; });
    for (uint32_t at = begin; at < end; ++next) {
      const uint32_t same_end = next == changes.end() ? end : std::min(end, next->added.begin);
      if (at < same_end) {
        const uint32_t old_at = next == changes.begin() ? at : at - next[-1].added.end + next[-1].removed.end;
        unchanged.push_back({{old_at, old_at + (same_end - at)}, run.first_line + (at - begin)});
        at = same_end;
      }
      if (at == end) break;
      const uint32_t changed_end = std::min(end, next->added.end);
      if (at < changed_end) changed.push_back({{at, changed_end}, run.first_line + (at - begin)});
      at = changed_end;
    }
  }
  runs = std::move(changed);
  return unchanged;
}

}  // namespace branchly
