#include "git/merge/directory_renames.hpp"

#include "base/interrupt.hpp"

namespace branchly {
namespace {

struct Move {
  SideRenames::Arrival* arrival;
  Bytes new_directory;
  std::string new_path;
};

struct MovePlan {
  std::vector<Move> moves;
  // How many files are bound for each new path; 0 once that has been reported as a conflict.
  std::map<std::string, uint32_t, std::less<>> claims;
};

// The deepest renamed directory above a file decides where it goes.
MovePlan plan_moves(std::vector<SideRenames::Arrival>& arrivals, const std::map<Bytes, Bytes>& renamed) {
  MovePlan plan;
  if (renamed.empty()) return plan;
  for (SideRenames::Arrival& arrival : arrivals) {
    const Bytes path = arrival.at->path;
    for (Bytes directory = directory_of(path); !directory.empty(); directory = directory_of(directory)) {
      check_interrupts();
      const auto found = renamed.find(directory);
      if (found == renamed.end()) continue;
      plan.moves.push_back(
          {&arrival, found->second, join_path(found->second, path.substr(directory.size() + 1))});
      ++plan.claims[plan.moves.back().new_path];
      break;
    }
  }
  return plan;
}

Conflict conflict_without_versions(Bytes path, ConflictType type) {
  return {std::string(path), type, {}, {}, {}, {}};
}

}  // namespace

void follow_directory_renames(MergePaths& paths, Trio<SideRenames>& renames,
                              std::vector<Conflict>& conflicts) {
  for (const Side side : kBothSides) {
    for (const Bytes directory : renames[side].split_directories) {
      conflicts.push_back(conflict_without_versions(directory, ConflictType::directory_rename_split));
    }
  }
  // A directory that both sides renamed is left to the renames of its files.
  std::erase_if(renames[kOurs].directories,
                [&](const auto& rename) { return renames[kTheirs].directories.erase(rename.first) > 0; });

  Trio<MovePlan> plans;
  for (const Side side : kBothSides) {
    plans[side] = plan_moves(renames[side].arrivals, renames[opposite(side)].directories);
  }
  for (const Side side : kBothSides) {
    for (const auto& [arrival, new_directory, new_path] : plans[side].moves) {
      check_interrupts();
      // A file stays if the other side's are coming to it, or if its own side renamed the new directory away.
      if (plans[opposite(side)].claims.contains(arrival->at->path)) continue;
      if (renames[side].directories.contains(new_directory)) continue;
      uint32_t& claims = plans[side].claims[new_path];
      if (claims == 0) continue;
      MergePath* target = claims == 1 ? paths.claim(new_path, side) : nullptr;
      if (target == nullptr) {
        conflicts.push_back(conflict_without_versions(new_path, ConflictType::directory_rename_collision));
        claims = 0;
        continue;
      }
      target->adopt(side, *arrival->at);
      target->dispute(ConflictType::file_location);
      arrival->at->files[side] = {};
      arrival->at = target;
    }
  }
}

}  // namespace branchly
