#include "git/merge/directory_renames.hpp"

#include "base/interrupt.hpp"

namespace branchly {
namespace {

struct Move {
  SideRenames::Arrival* arrival;
  const MergePath* new_directory;
  std::string new_path;
};

struct MovePlan {
  std::vector<Move> moves;
  // How many files are bound for each new path; 0 once that has been reported as a conflict.
  std::map<std::string, uint32_t, std::less<>> claims;
};

// The deepest renamed directory above a file decides where it goes.
MovePlan plan_moves(MergePaths& paths, std::vector<SideRenames::Arrival>& arrivals,
                    const std::map<const MergePath*, const MergePath*>& renamed) {
  MovePlan plan;
  if (renamed.empty()) return plan;
  for (SideRenames::Arrival& arrival : arrivals) {
    for (const MergePath* directory = arrival.at->parent; directory->depth > 0;
         directory = directory->parent) {
      check_interrupts();
      const auto found = renamed.find(directory);
      if (found == renamed.end()) continue;
      const std::string rest = arrival.at->path().substr(directory->path().size() + 1);
      const MergePath* target = found->second;
      plan.moves.push_back({&arrival, target, target->depth == 0 ? rest : concat(target->path(), "/", rest)});
      paths.charge(2 * plan.moves.back().new_path.size());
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
    for (const MergePath* directory : renames[side].split_directories) {
      conflicts.push_back(conflict_without_versions(directory->path(), ConflictType::directory_rename_split));
    }
  }
  // A directory that both sides renamed is left to the renames of its files.
  std::erase_if(renames[kOurs].directories,
                [&](const auto& rename) { return renames[kTheirs].directories.erase(rename.first) > 0; });

  Trio<MovePlan> plans;
  for (const Side side : kBothSides) {
    plans[side] = plan_moves(paths, renames[side].arrivals, renames[opposite(side)].directories);
  }
  for (const Side side : kBothSides) {
    for (const auto& [arrival, new_directory, new_path] : plans[side].moves) {
      check_interrupts();
      // A file stays if the other side's are coming to it, or if its own side renamed the new directory away.
      if (plans[opposite(side)].claims.contains(arrival->at->path())) continue;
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
