#include "git/merge/side_renames.hpp"

#include "base/interrupt.hpp"
#include "git/diff/renames.hpp"
#include "git/merge/tie_order.hpp"

namespace branchly {
namespace {

constexpr uint32_t kMergeRenameLimit = 7000;

// Where the renamed files of one directory went.
class Ballot {
 public:
  void vote(Bytes directory) {
    if (votes_[directory]++ == 0) candidates_.push_back(directory);
  }

  struct Outcome {
    Bytes leader;
    // Over the runner-up.
    uint32_t lead = 0;
  };
  Outcome outcome() const {
    Bytes leader;
    uint32_t most = 0;
    uint32_t second = 0;
    for (const size_t at : tie_order(candidates_)) {
      const uint32_t votes = votes_.at(candidates_[at]);
      second = std::max(second, std::min(votes, most));
      if (votes > most) leader = candidates_[at];
      most = std::max(most, votes);
    }
    return {leader, most - second};
  }

 private:
  std::map<Bytes, uint32_t> votes_;
  std::vector<Bytes> candidates_;
};

class RenameSearch {
 public:
  RenameSearch(Side side, SideChanges& changes) : changes_(changes) {
    for (const auto& [at, interest] : changes.deleted) sources_.push_back({at->path, at->files[kBase]});
    for (const MergePath* at : changes.added) targets_.push_back({at->path, at->files[side]});
  }

  void run(ObjectStore& store, Attributes& attributes, SideRenames& found) {
    const auto wanted = [&](uint32_t source) {
      return changes_.deleted[source].interest != FileInterest::none;
    };
    RenameFinder finder(store, sources_, targets_,
                        {.limit = kMergeRenameLimit, .pair_empty_files = false, .attributes = &attributes});
    finder.pair_identical();
    count_votes(finder);

    std::map<Bytes, Bytes> leaders;
    for (const auto& [directory, ballot] : ballots_) leaders[directory] = ballot.outcome().leader;
    finder.pair_by_name(wanted, [&](Bytes path) {
      const auto leader = leaders.find(directory_of(path));
      // Git never guesses at the root.
      if (leader == leaders.end() || leader->second.empty()) return std::string();
      return join_path(leader->second, name_of(path));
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
  DirectoryInterest interest_in(Bytes directory) const {
    const auto found = changes_.removed_directories.find(directory);
    return found == changes_.removed_directories.end() ? DirectoryInterest::none : found->second;
  }

  void count_votes(const RenameFinder& finder) {
    for (; counted_ < finder.renames().size(); ++counted_) {
      const Rename& rename = finder.renames()[counted_];
      vote(directory_of(sources_[rename.source].path), directory_of(targets_[rename.target].path));
    }
  }

  // A move from a/x/ to b/x/ also speaks for a/ having become b/.
  void vote(Bytes from, Bytes to) {
    for (bool is_parent = true; changes_.removed_directories.contains(from); is_parent = false) {
      check_interrupts();
      const DirectoryInterest interest = interest_in(from);
      if (is_parent || interest == DirectoryInterest::self) ballots_[from].vote(to);
      if (interest == DirectoryInterest::none || name_of(from) != name_of(to)) return;
      from = directory_of(from);
      to = directory_of(to);
    }
  }

  // A directory needs no more evidence once its unpaired files are too few to overturn the lead.
  void close_decided_ballots(const RenameFinder& finder) {
    std::map<Bytes, uint32_t> unpaired;
    for (uint32_t source = 0; source < sources_.size(); ++source) {
      if (!finder.is_unpaired_source(source) || changes_.deleted[source].interest == FileInterest::none)
        continue;
      for (Bytes directory = directory_of(sources_[source].path);
           interest_in(directory) != DirectoryInterest::none; directory = directory_of(directory)) {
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
    Bytes directory = directory_of(sources_[source].path);
    while (interest_in(directory) == DirectoryInterest::ancestor) {
      check_interrupts();
      directory = directory_of(directory);
    }
    return interest_in(directory) == DirectoryInterest::self;
  }

  SideChanges& changes_;
  std::vector<RenameCandidate> sources_;
  std::vector<RenameCandidate> targets_;
  std::map<Bytes, Ballot> ballots_;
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
