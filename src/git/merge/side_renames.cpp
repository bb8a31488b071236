#include "git/merge/side_renames.hpp"

#include "base/interrupt.hpp"
#include "git/diff/renames.hpp"
#include "git/merge/tie_order.hpp"

namespace branchly {
namespace {

constexpr uint32_t kMergeRenameLimit = 7000;

using MergeDirectory = const MergePath*;

// Where the renamed files of one directory went.
class Ballot {
 public:
  void vote(MergeDirectory directory) {
    if (votes_[directory]++ == 0) candidates_.push_back(directory);
  }

  struct Outcome {
    MergeDirectory leader;
    // Over the runner-up.
    uint32_t lead = 0;
  };
  Outcome outcome() const {
    std::vector<uint32_t> hashes;
    hashes.reserve(candidates_.size());
    for (const MergeDirectory candidate : candidates_) hashes.push_back(candidate->hash);
    MergeDirectory leader = nullptr;
    uint32_t most = 0;
    uint32_t second = 0;
    for (const size_t at : tie_order(hashes)) {
      const uint32_t votes = votes_.at(candidates_[at]);
      second = std::max(second, std::min(votes, most));
      if (votes > most) leader = candidates_[at];
      most = std::max(most, votes);
    }
    return {leader, most - second};
  }

 private:
  std::map<MergeDirectory, uint32_t> votes_;
  std::vector<MergeDirectory> candidates_;
};

class RenameSearch {
 public:
  RenameSearch(Side side, SideChanges& changes) : changes_(changes) {
    for (const auto& [at, interest] : changes.deleted) sources_.push_back({at->split, at->files[kBase]});
    for (const MergePath* at : changes.added) targets_.push_back({at->split, at->files[side]});
  }

  void run(ObjectStore& store, Attributes& attributes, SideRenames& found) {
    const auto wanted = [&](uint32_t source) {
      return changes_.deleted[source].interest != FileInterest::none;
    };
    RenameFinder finder(store, sources_, targets_,
                        {.limit = kMergeRenameLimit, .pair_empty_files = false, .attributes = &attributes});
    finder.pair_identical();
    count_votes(finder);

    std::map<MergeDirectory, MergeDirectory> leaders;
    for (const auto& [directory, ballot] : ballots_) leaders[directory] = ballot.outcome().leader;
    std::map<const MergePath*, uint32_t> targets;
    for (uint32_t at = 0; at < targets_.size() && !leaders.empty(); ++at) targets[changes_.added[at]] = at;
    finder.pair_by_name(wanted, [&](uint32_t source) -> std::optional<uint32_t> {
      const MergePath& path = *changes_.deleted[source].at;
      const auto leader = leaders.find(path.parent);
      // Git never guesses at the root.
      if (leader == leaders.end() || leader->second->depth == 0) return std::nullopt;
      const auto child = leader->second->children.find(path.name());
      const auto target =
          child != leader->second->children.end() ? targets.find(child->second) : targets.end();
      return target != targets.end() ? std::optional(target->second) : std::nullopt;
    });
    count_votes(finder);

    close_decided_ballots(finder);
    finder.pair_by_content([&](uint32_t source) { return is_still_wanted(source); });
    count_votes(finder);

    for (const Rename& rename : finder.renames()) {
      found.arrivals[rename.target].from = changes_.deleted[rename.source].at;
    }
    for (const auto& [directory, ballot] : ballots_) {
      if (interest_in(directory) == DirectoryInterest::none) continue;
      if (const auto [leader, lead] = ballot.outcome(); lead > 0) {
        found.directories[directory] = leader;
      } else {
        found.split_directories.push_back(directory);
      }
    }
  }

 private:
  DirectoryInterest interest_in(MergeDirectory directory) const {
    const auto found = changes_.removed_directories.find(directory);
    return found == changes_.removed_directories.end() ? DirectoryInterest::none : found->second;
  }

  void count_votes(const RenameFinder& finder) {
    for (; counted_ < finder.renames().size(); ++counted_) {
      const Rename& rename = finder.renames()[counted_];
      vote(changes_.deleted[rename.source].at->parent, changes_.added[rename.target]->parent);
    }
  }

  // A move from a/x/ to b/x/ also speaks for a/ having become b/.
  void vote(MergeDirectory from, MergeDirectory to) {
    for (bool is_parent = true; changes_.removed_directories.contains(from); is_parent = false) {
      check_interrupts();
      const DirectoryInterest interest = interest_in(from);
      if (is_parent || interest == DirectoryInterest::self) ballots_[from].vote(to);
      if (interest == DirectoryInterest::none || from->name() != to->name()) return;
      from = from->parent;
      to = to->parent;
    }
  }

  // A directory needs no more evidence once its unpaired files are too few to overturn the lead.
  void close_decided_ballots(const RenameFinder& finder) {
    std::map<MergeDirectory, uint32_t> unpaired;
    for (uint32_t source = 0; source < sources_.size(); ++source) {
      if (!finder.is_unpaired_source(source) || changes_.deleted[source].interest == FileInterest::none)
        continue;
      for (MergeDirectory directory = changes_.deleted[source].at->parent;
           interest_in(directory) != DirectoryInterest::none; directory = directory->parent) {
        check_interrupts();
        ++unpaired[directory];
      }
    }
    for (const auto& [directory, ballot] : ballots_) {
      if (interest_in(directory) == DirectoryInterest::self && ballot.outcome().lead > unpaired[directory]) {
        changes_.removed_directories[directory] = DirectoryInterest::ancestor;
      }
    }
  }

  bool is_still_wanted(uint32_t source) const {
    const FileInterest interest = changes_.deleted[source].interest;
    if (interest != FileInterest::location) return interest == FileInterest::content;
    MergeDirectory directory = changes_.deleted[source].at->parent;
    while (interest_in(directory) == DirectoryInterest::ancestor) {
      check_interrupts();
      directory = directory->parent;
    }
    return interest_in(directory) == DirectoryInterest::self;
  }

  SideChanges& changes_;
  SpillVector<RenameCandidate> sources_;
  SpillVector<RenameCandidate> targets_;
  std::map<MergeDirectory, Ballot> ballots_;
  size_t counted_ = 0;
};

}  // namespace

SideRenames find_side_renames(ObjectStore& store, Attributes& attributes, Side side, SideChanges changes) {
  SideRenames found;
  for (MergePath* at : changes.added) found.arrivals.push_back({at});
  if (changes.renames_matter && !changes.added.empty())
    RenameSearch(side, changes).run(store, attributes, found);
  return found;
}

}  // namespace branchly
