#include "git/packing/delta_search.hpp"

#include "git/pack/stored_pack.hpp"

namespace branchly {
namespace {

constexpr size_t kSmallestWorthADelta = 48;
constexpr size_t kLargestSearched = 16 * kMegabyte;
constexpr size_t kWindowBytes = 32 * kMegabyte;
// Deltas past this are made again when they are written.
constexpr size_t kKeptDeltaBytes = 48 * kMegabyte;
constexpr size_t kBytesPerAdvance = 16 * kMegabyte;

// Objects that were stored as deltas of one base resemble each other.
uint32_t family_of(PackLocation at) {
  for (uint32_t steps = 0; steps < at.pack->index().size(); ++steps) {
    const uint32_t base = at.pack->index().extent(at.rank).base;
    if (base == kNoRank) break;
    at.rank = base;
  }
  return at.rank;
}

}  // namespace

DeltaSearch::DeltaSearch(PackPlan& plan, bool thorough)
    : plan_(plan), window_size_(thorough ? 10 : 3), is_candidate_(plan.entries().size()) {
  const IdMap<DeltaHint>& hints = plan.selection().hints();
  for (uint32_t number = 0; number < plan.entries().size(); ++number) {
    check_interrupts();
    const PlannedEntry& entry = plan.entries()[number];
    if (entry.base != PlannedEntry::kNone || (entry.is_copy() && !thorough)) continue;
    if (const uint32_t seen = hints.ids().find(plan.id(number)); seen != IdSet::kAbsent) {
      const DeltaHint& hint = hints.values()[seen];
      candidates_.push_back({entry.type, hint.name_ending, hint.path_hash, seen, number});
    } else if (!entry.is_copy()) {
      candidates_.push_back({entry.type, 0, entry.source ? family_of(entry.source) : 0, number, number});
    }
  }
  for (const Candidate& candidate : candidates_) is_candidate_[candidate.number] = true;
  std::sort(candidates_.begin(), candidates_.end(), [](const Candidate& a, const Candidate& b) {
    return std::tie(a.type, a.name_ending, a.path_hash, a.sequence) <
           std::tie(b.type, b.name_ending, b.path_hash, b.sequence);
  });
}

bool DeltaSearch::advance() {
  for (size_t work = 0; next_ < candidates_.size() && work < kBytesPerAdvance; ++next_) {
    check_interrupts();
    const Candidate& candidate = candidates_[next_];
    if (next_ > 0 && candidates_[next_ - 1].type != candidate.type) window_.clear();
    if (window_.empty() || candidates_[next_ - 1].path_hash != candidate.path_hash) begin_path();
    work += 1024 + search(candidate.number);
  }
  if (next_ < candidates_.size()) return true;
  window_.clear();
  anchor_.reset();
  return false;
}

// Offers the version before the path's oldest candidate as a base, if its place in the pack is settled.
void DeltaSearch::begin_path() {
  anchor_.reset();
  const Candidate& first = candidates_[next_];
  size_t last = next_;
  while (last + 1 < candidates_.size() && candidates_[last + 1].type == first.type &&
         candidates_[last + 1].path_hash == first.path_hash && first.path_hash != 0) {
    ++last;
  }
  const DeltaHint* hint = plan_.selection().hints().find(plan_.id(candidates_[last].number));
  if (hint == nullptr || !hint->previous ||
      plan_.selection().store().size_of(hint->previous) > kLargestSearched)
    return;

  const std::vector<PlannedEntry>& entries = plan_.entries();
  uint32_t number = plan_.find(hint->previous);
  for (uint32_t at = number; at < entries.size(); at = entries[at].base) {
    if (is_candidate_[at]) return;
  }
  if (number == PlannedEntry::kNone) number = plan_.outside_base(hint->previous);
  if (number == PlannedEntry::kNone) return;
  window_.push_front(
      {number, number < entries.size() ? entries[number].depth : 0U, plan_.read(number).content});
}

void DeltaSearch::consider(Base& base, const PlannedEntry& entry, Bytes target, Choice& best) {
  if (base.depth + 1 + entry.height > kDeepestWrittenDelta) return;
  const double weight = 1 + static_cast<double>(base.depth) / kDeepestWrittenDelta;
  const auto longest = static_cast<size_t>(best.cost / weight);
  if (target.size() > base.content.size() + longest) return;
  if (!base.encoder) base.encoder.emplace(base.content.view());
  if (!base.encoder->resembles(target)) return;
  if (auto delta = base.encoder->encode(target, longest)) {
    const double cost = weight * static_cast<double>(delta->size()) - 1;
    best = {&base, std::move(*delta), cost};
  }
}

size_t DeltaSearch::search(uint32_t number) {
  PlannedEntry& entry = plan_.entries()[number];
  const uint64_t size = plan_.selection().store().size_of(plan_.id(number));
  if (size < kSmallestWorthADelta || size > kLargestSearched) return 0;
  const SharedBytes content = plan_.read(number).content;

  // Text deflates to about half, and a delta's pieces deflate less well; ids do not deflate at all.
  Choice best{nullptr, {}, static_cast<double>(size) * (entry.type == ObjectType::blob ? 0.6 : 0.9) - 16};
  for (Base& base : window_) {
    consider(base, entry, content.view(), best);
    if (best.base != nullptr && best.delta.size() < size / 32) break;
  }
  const bool starts_chain = best.base == nullptr;
  if (starts_chain && anchor_) consider(*anchor_, entry, content.view(), best);

  if (best.base != nullptr) {
    entry.base = best.base->number;
    entry.depth = static_cast<uint8_t>(best.base->depth + 1);
    entry.end = 0;
    if ((kept_bytes_ += best.delta.size() + 64) <= kKeptDeltaBytes) deltas_[number] = std::move(best.delta);
  }
  if (starts_chain || !anchor_) anchor_ = Base{number, entry.depth, content};
  window_.push_front({number, entry.depth, content});
  size_t held = 0;
  for (size_t i = 0; i < window_.size(); ++i) {
    held += window_[i].content.size();
    if (i == window_size_ || held > kWindowBytes)
      window_.erase(window_.begin() + static_cast<ptrdiff_t>(i), window_.end());
  }
  return size;
}

std::string DeltaSearch::take_delta(uint32_t number) {
  if (auto kept = deltas_.extract(number)) return std::move(kept.mapped());
  const Object base = plan_.read(plan_.entries()[number].base);
  return DeltaEncoder(base.bytes()).encode(plan_.read(number).bytes(), SIZE_MAX / 2).value_or("");
}

}  // namespace branchly
