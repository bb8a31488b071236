#include "git/packing/delta_search.hpp"

#include <map>

#include "git/pack/stored_pack.hpp"

namespace branchly {
namespace {

constexpr size_t kSmallestWorthADelta = 48;
// Only one base of this size is held at a time.
constexpr size_t kLargeBase = 16 * kMegabyte;
constexpr size_t kWindowBytes = 32 * kMegabyte;
// Deltas past this are made again when they are written.
constexpr size_t kKeptDeltaBytes = 48 * kMegabyte;
constexpr size_t kBytesPerAdvance = 16 * kMegabyte;
// How far to go back along a file's versions, or along a stored chain, for a base.
constexpr int kMostStepsBack = 4 * kDeepestWrittenDelta;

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
    : plan_(plan), window_size_(thorough ? 10 : 3), is_pending_(plan.entries().size()) {
  list_candidates(thorough);
  for (const Candidate& candidate : candidates_) is_pending_[candidate.number] = true;
  std::sort(candidates_.begin(), candidates_.end(), [](const Candidate& a, const Candidate& b) {
    return std::tie(a.type, a.name_ending, a.path_hash, a.sequence, a.number) <
           std::tie(b.type, b.name_ending, b.path_hash, b.sequence, b.number);
  });
}

// An object without a hint is lined up after one with a hint from the same stored family, if there is one.
void DeltaSearch::list_candidates(bool thorough) {
  const IdMap<DeltaHint>& hints = plan_.selection().hints();
  std::map<std::pair<const StoredPack*, uint32_t>, Candidate> hinted_by_family;
  std::vector<uint32_t> unhinted;
  for (uint32_t number = 0; number < plan_.entries().size(); ++number) {
    check_interrupts();
    const PlannedEntry& entry = plan_.entries()[number];
    // An object under a chain of the greatest depth must stay whole.
    if (entry.base != PlannedEntry::kNone || (entry.is_copy() && entry.height >= kDeepestWrittenDelta))
      continue;
    if (entry.is_copy() && !thorough && entry.end - entry.offset < kLargeEntry) continue;
    if (const uint32_t seen = hints.ids().find(plan_.id(number)); seen != IdSet::kAbsent) {
      const DeltaHint& hint = hints.values()[seen];
      candidates_.push_back({entry.type, hint.name_ending, hint.path_hash, seen, number});
      if (entry.source && entry.type == ObjectType::blob)
        hinted_by_family.try_emplace({entry.source.pack, family_of(entry.source)}, candidates_.back());
    } else if (!entry.is_copy()) {
      unhinted.push_back(number);
    }
  }
  for (const uint32_t number : unhinted) {
    check_interrupts();
    const PlannedEntry& entry = plan_.entries()[number];
    const uint32_t family = entry.source ? family_of(entry.source) : 0;
    if (const auto found = hinted_by_family.find({entry.source.pack, family});
        found != hinted_by_family.end()) {
      candidates_.push_back(
          {entry.type, found->second.name_ending, found->second.path_hash, UINT32_MAX, number});
    } else {
      candidates_.push_back({entry.type, 0, family, number, number});
    }
  }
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

// Returns nullopt unless the object may be a base and its place in the pack can no longer change.
std::optional<DeltaSearch::Base> DeltaSearch::settled_base(const ObjectId& id) {
  const std::vector<PlannedEntry>& entries = plan_.entries();
  uint32_t number = plan_.find(id);
  uint32_t depth = 0;
  for (uint32_t at = number; at < entries.size(); at = entries[at].base) {
    if (is_pending_[at]) return std::nullopt;
    if (entries[at].base != PlannedEntry::kNone) ++depth;
  }
  if (number == PlannedEntry::kNone) number = plan_.outside_base(id);
  if (number == PlannedEntry::kNone) return std::nullopt;
  return Base{number, depth, plan_.selection().store().size_of(id)};
}

// For a stored delta whose own base is left out: the nearest object further up its chain that can replace it.
std::optional<DeltaSearch::Base> DeltaSearch::stored_ancestor(const PlannedEntry& entry) {
  if (!entry.source) return std::nullopt;
  PackIndex& index = entry.source.pack->index();
  uint32_t rank = index.extent(entry.source.rank).base;
  for (int step = 0; rank != kNoRank && step < kMostStepsBack; ++step, rank = index.extent(rank).base) {
    auto base = settled_base(index.id(rank));
    if (base && base->depth + 1 + entry.height <= kDeepestWrittenDelta) return base;
  }
  return std::nullopt;
}

// Offers as a base the nearest settled version before the path's oldest candidate.
void DeltaSearch::begin_path() {
  anchor_.reset();
  const Candidate& first = candidates_[next_];
  size_t last = next_;
  while (last + 1 < candidates_.size() && candidates_[last + 1].type == first.type &&
         candidates_[last + 1].path_hash == first.path_hash && first.path_hash != 0) {
    ++last;
  }
  const IdMap<DeltaHint>& hints = plan_.selection().hints();
  const DeltaHint* hint = hints.find(plan_.id(candidates_[last].number));
  std::optional<Base> base;
  for (int step = 0; !base && hint != nullptr && hint->previous && step < kMostStepsBack; ++step) {
    base = settled_base(hint->previous);
    hint = hints.find(hint->previous);
  }
  if (!base) return;
  if (base->depth >= kDeepestWrittenDelta / 2) {
    const std::vector<PlannedEntry>& entries = plan_.entries();
    uint32_t start = base->number;
    while (entries[start].base < entries.size()) start = entries[start].base;
    anchor_ = settled_base(plan_.id(start));
  }
  add_to_window(std::move(*base));
}

void DeltaSearch::let_large_bases_go() {
  for (Base& base : window_) {
    if (base.size > kLargeBase) base.let_go();
  }
}

void DeltaSearch::add_to_window(Base base) {
  window_.push_front(std::move(base));
  if (window_.size() > window_size_) window_.pop_back();
  uint64_t held = window_.front().size;
  for (size_t i = 1; i < window_.size(); ++i) {
    if (window_[i].content && (held += window_[i].size) > kWindowBytes) window_[i].let_go();
  }
}

void DeltaSearch::consider(Base& base, Trial& trial) {
  if (base.depth + 1 + trial.entry.height > kDeepestWrittenDelta) return;
  const Bytes target = trial.content.view();
  const double weight = 1 + static_cast<double>(base.depth) / kDeepestWrittenDelta;
  const auto longest = static_cast<size_t>(trial.cost / weight);
  const bool is_large = base.size > kLargeBase;
  if (target.size() > base.size + longest || (is_large && target.size() < base.size / 32)) return;
  if (!base.content) {
    if (trial.reads_left == 0) return;
    --trial.reads_left;
    if (is_large) let_large_bases_go();
    base.content = plan_.read(base.number).content;
  }
  if (!base.encoder) base.encoder.emplace(base.content.view());
  if (auto delta = base.encoder->resembles(target) ? base.encoder->encode(target, longest) : std::nullopt) {
    trial.cost = weight * static_cast<double>(delta->size()) - 1;
    trial.base = &base;
    trial.delta = std::move(*delta);
  }
  if (is_large) base.let_go();
}

size_t DeltaSearch::search(uint32_t number) {
  PlannedEntry& entry = plan_.entries()[number];
  const uint64_t size = plan_.selection().store().size_of(plan_.id(number));
  if (size < kSmallestWorthADelta) {
    is_pending_[number] = false;
    return 0;
  }

  // Text deflates to about half, and a delta's pieces deflate less well; ids do not deflate at all.
  Trial trial{entry, plan_.read(number).content,
              static_cast<double>(size) * (entry.type == ObjectType::blob ? 0.6 : 0.9) - 16};
  const auto is_good_enough = [&] { return trial.base != nullptr && trial.delta.size() < size / 32; };
  for (Base& base : window_) {
    consider(base, trial);
    if (is_good_enough()) break;
  }
  const bool starts_chain = trial.base == nullptr;
  trial.reads_left = 2;
  if (starts_chain && anchor_) consider(*anchor_, trial);
  std::optional<Base> ancestor = trial.base == nullptr ? stored_ancestor(entry) : std::nullopt;
  if (ancestor) consider(*ancestor, trial);

  is_pending_[number] = false;
  if (trial.base != nullptr) {
    entry.base = trial.base->number;
    entry.depth = static_cast<uint8_t>(trial.base->depth + 1);
    entry.end = 0;
    if (const size_t bytes = trial.delta.size() + 64; kept_bytes_ + bytes <= kKeptDeltaBytes) {
      kept_bytes_ += bytes;
      deltas_[number] = std::move(trial.delta);
    }
  }
  if (starts_chain || !anchor_)
    anchor_ = Base{number, entry.depth, size, size > kLargeBase ? SharedBytes() : trial.content};
  if (size > kLargeBase) let_large_bases_go();
  add_to_window({number, entry.depth, size, std::move(trial.content)});
  return size;
}

std::string DeltaSearch::take_delta(uint32_t number) {
  if (auto kept = deltas_.extract(number)) return std::move(kept.mapped());
  const Object base = plan_.read(plan_.entries()[number].base);
  const Object target = plan_.read(number);
  return DeltaEncoder(base.bytes()).encode(target.bytes(), SIZE_MAX / 2).value_or("");
}

}  // namespace branchly
