#include "git/diff/renames.hpp"

#include <forward_list>
#include <unordered_map>

#include "base/interrupt.hpp"
#include "git/attributes/line_ends.hpp"
#include "git/diff/lines.hpp"
#include "git/object/hash.hpp"

namespace branchly {
namespace {

constexpr uint32_t kAmbiguous = UINT32_MAX;
// Past this, fingerprints are made again each time that they are needed.
constexpr size_t kFingerprintMemory = 128 * kMegabyte;

struct Match {
  Rename rename{};
  bool same_name = false;
  bool filled = false;

  uint32_t merit() const { return filled ? 1 + 2 * rename.similarity + (same_name ? 1 : 0) : 0; }
};

// A target's four best sources. A newcomer takes the place of the one that it pushes out, and places break
// ties later, so even poor matches must pass through.
class Shortlist {
 public:
  void offer(const Match& match) {
    Match& worst = *std::min_element(matches_.begin(), matches_.end(),
                                     [](const Match& a, const Match& b) { return a.merit() < b.merit(); });
    if (match.merit() > worst.merit()) worst = match;
  }
  void append_to(std::vector<Match>& all, Similarity threshold) const {
    for (const Match& match : matches_) {
      if (match.filled && match.rename.similarity >= threshold) all.push_back(match);
    }
  }

 private:
  std::array<Match, 4> matches_;
};

}  // namespace

RenameFinder::RenameFinder(ObjectStore& store, std::span<const RenameCandidate> sources,
                           std::span<const RenameCandidate> targets, const RenameOptions& options)
    : store_(store), options_(options), sources_(prepare(sources)), targets_(prepare(targets)) {}

SpillVector<RenameFinder::File> RenameFinder::prepare(std::span<const RenameCandidate> candidates) const {
  const ObjectId& empty = empty_blob_id(store_.format());
  SpillVector<File> files;
  files.reserve(candidates.size());
  for (const RenameCandidate& candidate : candidates) {
    check_interrupts();
    files.push_back({&candidate, options_.pair_empty_files || candidate.item.id != empty});
  }
  return files;
}

void RenameFinder::pair(const Rename& rename) {
  for (File* file : {&sources_[rename.source], &targets_[rename.target]}) {
    file->available = false;
    forget_fingerprint(*file);
  }
  renames_.push_back(rename);
}

void RenameFinder::forget_fingerprint(File& file) {
  if (file.fingerprint) fingerprint_memory_ -= file.fingerprint->memory();
  file.fingerprint.reset();
}

Similarity RenameFinder::compare(File& source, File& target, Similarity needed) {
  check_interrupts();
  if (!is_regular(source.candidate->item.mode) || !is_regular(target.candidate->item.mode)) return 0;
  const auto size = [&](File& file) {
    if (!file.size) file.size = store_.size_of(file.candidate->item.id);
    return *file.size;
  };
  const auto fingerprint = [&](File& file) -> const Fingerprint& {
    if (file.fingerprint) return *file.fingerprint;
    const auto& [path, item, remains] = *file.candidate;
    const SharedBytes content = store_.read(item.id, ObjectType::blob);
    const auto is_text = options_.attributes != nullptr && has_crlf(content.view())
                             ? options_.attributes->is_text(path.joined(), item.mode)
                             : std::nullopt;
    file.fingerprint = std::make_unique<Fingerprint>(content.view(), !is_binary(content.view(), is_text));
    fingerprint_memory_ += file.fingerprint->memory();
    return *file.fingerprint;
  };
  if (!sizes_allow(size(source), size(target), needed)) return 0;
  const Similarity similarity = fingerprint(source).similarity(fingerprint(target));
  if (fingerprint_memory_ > kFingerprintMemory) forget_fingerprint(source);
  return similarity;
}

void RenameFinder::pair_identical() {
  constexpr int kMostTried = 100;
  // Only regular files may change mode in a rename, so each other mode has lists of its own.
  std::array<IdMap<std::forward_list<uint32_t>>, 3> by_content;
  const auto lists_for = [&](const TreeItem& item) -> auto& {
    return by_content[is_regular(item.mode) ? 0 : item.mode == FileMode::symlink ? 1 : 2];
  };
  for (auto source = static_cast<uint32_t>(sources_.size()); source-- > 0;) {
    check_interrupts();
    const TreeItem& item = sources_[source].candidate->item;
    if (sources_[source].available) lists_for(item)[item.id].push_front(source);
  }
  for (uint32_t target = 0; target < targets_.size(); ++target) {
    check_interrupts();
    const TreeItem& item = targets_[target].candidate->item;
    std::forward_list<uint32_t>* equal = lists_for(item).find(item.id);
    if (!targets_[target].available || equal == nullptr || equal->empty()) continue;
    auto before_chosen = equal->before_begin();
    auto before = before_chosen;
    int best = -1;
    for (int tried = 0; best < 2 && tried < kMostTried && std::next(before) != equal->end();
         ++tried, ++before) {
      const File& source = sources_[*std::next(before)];
      const int merit =
          (source.candidate->remains ? 0 : 1) + (source.name() == targets_[target].name() ? 1 : 0);
      if (merit > best) before_chosen = before;
      best = std::max(best, merit);
    }
    pair({*std::next(before_chosen), target, kIdentical});
    equal->erase_after(before_chosen);
  }
}

void RenameFinder::pair_by_name(Wanted wanted, Guess guess) {
  if (options_.threshold >= kIdentical) return;
  using Index = std::unordered_map<Bytes, uint32_t>;
  const auto index = [](const SpillVector<File>& files) {
    Index positions;
    for (uint32_t at = 0; at < files.size(); ++at) {
      check_interrupts();
      if (!files[at].available) continue;
      const auto [entry, added] = positions.emplace(files[at].name(), at);
      if (!added) entry->second = kAmbiguous;
    }
    return positions;
  };
  const Index source_names = index(sources_);
  const Index target_names = index(targets_);
  const Similarity needed = options_.threshold + (kIdentical - options_.threshold) / 2;

  for (uint32_t source = 0; source < sources_.size(); ++source) {
    check_interrupts();
    File& file = sources_[source];
    if (!file.available || !wanted(source)) continue;
    const auto found = target_names.find(file.name());
    if (found == target_names.end()) continue;
    const bool is_unique = found->second != kAmbiguous && source_names.at(file.name()) != kAmbiguous;
    const uint32_t target = is_unique ? found->second : guess(source).value_or(kAmbiguous);
    if (target == kAmbiguous || !targets_[target].available) continue;
    const Similarity similarity = compare(file, targets_[target], needed);
    if (similarity >= needed) pair({source, target, similarity});
    if (fingerprint_memory_ > kFingerprintMemory) forget_fingerprint(targets_[target]);
  }
}

void RenameFinder::pair_by_content(Wanted wanted) {
  if (options_.threshold >= kIdentical) return;
  std::vector<uint32_t> sources;
  for (uint32_t source = 0; source < sources_.size(); ++source) {
    if (sources_[source].available && wanted(source)) sources.push_back(source);
  }
  const auto targets = static_cast<uint64_t>(
      std::count_if(targets_.begin(), targets_.end(), [](const File& file) { return file.available; }));
  if (sources.empty() || targets * sources.size() > uint64_t{options_.limit} * options_.limit) return;

  std::vector<Match> matches;
  for (uint32_t target = 0; target < targets_.size(); ++target) {
    File& file = targets_[target];
    if (!file.available) continue;
    Shortlist shortlist;
    for (const uint32_t source : sources) {
      const Similarity similarity = compare(sources_[source], file, options_.threshold);
      shortlist.offer({{source, target, similarity}, sources_[source].name() == file.name(), true});
    }
    shortlist.append_to(matches, options_.threshold);
    forget_fingerprint(file);
  }
  std::stable_sort(matches.begin(), matches.end(),
                   [](const Match& a, const Match& b) { return a.merit() > b.merit(); });
  std::stable_partition(matches.begin(), matches.end(), [&](const Match& match) {
    return !sources_[match.rename.source].candidate->remains;
  });
  for (const Match& match : matches) {
    if (sources_[match.rename.source].available && targets_[match.rename.target].available)
      pair(match.rename);
  }
}

std::vector<Rename> find_renames(ObjectStore& store, std::span<const RenameCandidate> sources,
                                 std::span<const RenameCandidate> targets, const RenameOptions& options) {
  if (sources.empty() || targets.empty()) return {};
  const auto all = [](uint32_t) { return true; };
  RenameFinder finder(store, sources, targets, options);
  finder.pair_identical();
  finder.pair_by_name(all, [](uint32_t) { return std::optional<uint32_t>(); });
  finder.pair_by_content(all);
  return finder.renames();
}

}  // namespace branchly
