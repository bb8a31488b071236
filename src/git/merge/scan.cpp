#include "git/merge/scan.hpp"

#include "base/interrupt.hpp"
#include "git/merge/tie_order.hpp"
#include "git/merge/tree_rows.hpp"

namespace branchly {
namespace {

// What is known about directories above a path that one side removed.
struct Removal {
  // The side that still has such a directory.
  std::optional<Side> kept_by;
  // That side added a file to it, which must follow if the directory was renamed.
  bool gained_files = false;
};

struct Visit {
  MergePath* path;
  Removal removal;
};

bool same_entry(const TreeEntry& a, const TreeEntry& b) { return a.mode == b.mode && a.raw_id == b.raw_id; }

// The entry to take if the row needs no thought: no rename can start or end at it, nor anywhere under it.
const TreeEntry* obvious_entry(const TreeRow& row) {
  const auto& [base, ours, theirs] = row;
  if (same_entry(base, ours) && same_entry(base, theirs)) return &base;
  const auto is_file = [](const TreeEntry& entry) {
    return entry.mode != FileMode::none && !entry.is_directory();
  };
  if (!std::all_of(row.begin(), row.end(), is_file)) return nullptr;
  if (same_entry(ours, theirs) || same_entry(base, theirs)) return &ours;
  return same_entry(base, ours) ? &theirs : nullptr;
}

std::optional<Side> winner_among(const Trio<TreeItem>& files) {
  const auto& [base, ours, theirs] = files;
  if (base && base == ours) return kTheirs;
  if ((base && base == theirs) || (ours && ours == theirs)) return kOurs;
  return std::nullopt;
}

TreeItem item_of(const MergePath& path, Side side) {
  return path.trees[side] ? TreeItem{FileMode::directory, path.trees[side]} : path.files[side];
}

// The side that alone changed or made this path, if there is one.
std::optional<Side> sole_author(const MergePath& path) {
  for (const Side side : kBothSides) {
    if (item_of(path, opposite(side)) == item_of(path, kBase)) return side;
  }
  return std::nullopt;
}

class Scanner {
 public:
  explicit Scanner(MergePaths& paths) : paths_(paths), store_(paths.store()) {}

  Trio<SideChanges> run(const Trio<ObjectId>& roots) {
    paths_.root().trees = roots;
    descend({&paths_.root(), {}});
    for (const Side side : kBothSides) finish_postponed(side);
    return std::move(changes_);
  }

 private:
  void descend(const Visit& start) {
    open(*start.path, start.removal);
    while (!pending_.empty()) {
      check_interrupts();
      auto [path, removal] = pending_.back();
      pending_.pop_back();
      note_directory(*path, removal);
      note_file(*path, removal);
      if (!path->trees[kBase] && !path->trees[kOurs] && !path->trees[kTheirs]) continue;
      const std::optional<Side> author = sole_author(*path);
      if (author && postponing_ && !removal.gained_files) {
        postponed_[*author].push_back({path, removal});
      } else {
        open(*path, removal);
      }
    }
  }

  void finish_postponed(Side side) {
    postponing_ = false;
    if (!changes_[side].renames_matter) {
      for (const Visit& visit : postponed_[side]) {
        visit.path->result = item_of(*visit.path, side);
        visit.path->decided = true;
      }
      return;
    }
    std::vector<uint32_t> hashes;
    for (const Visit& visit : postponed_[side]) hashes.push_back(visit.path->hash);
    for (const size_t at : tie_order(hashes)) descend(postponed_[side][at]);
  }

  void read_contents(MergePath& directory) {
    store_.limits().tree_depth.check(std::max(directory.depth, 1U) - 1);
    for (const Side side : kAllSides) directory.contents[side] = paths_.read_tree(directory.trees[side]);
  }

  // Settles the obvious entries, and queues the others so that they are visited in order.
  void open(MergePath& directory, Removal removal) {
    read_contents(directory);
    const auto first = static_cast<ptrdiff_t>(pending_.size());
    rows_.for_each(directory.contents, store_.format(), [&](Bytes name, const TreeRow& row) {
      if (const TreeEntry* entry = obvious_entry(row)) {
        directory.settled.push_back(*entry);
        return;
      }
      MergePath& child = paths_.add(directory, name);
      for (const Side side : kAllSides) {
        if (row[side].is_directory()) {
          child.trees[side] = row[side].id();
        } else if (row[side].mode != FileMode::none) {
          child.files[side] = row[side].item();
        }
      }
      child.winner = winner_among(child.files);
      if (removal.kept_by && child.files[*removal.kept_by] && !child.files[kBase])
        removal.gained_files = true;
      pending_.push_back({&child, {}});
    });
    paths_.charge(directory.settled.size() * sizeof(TreeEntry));
    std::for_each(pending_.begin() + first, pending_.end(), [&](Visit& visit) { visit.removal = removal; });
    std::reverse(pending_.begin() + first, pending_.end());
  }

  void note_directory(const MergePath& path, Removal& removal) {
    for (const Side side : kBothSides) {
      if (!path.trees[kBase] || path.trees[side]) continue;
      if (path.trees[opposite(side)]) removal.kept_by = opposite(side);
      changes_[side].removed_directories[&path] =
          removal.gained_files ? DirectoryInterest::ancestor : DirectoryInterest::none;
    }
  }

  void note_file(MergePath& path, const Removal& removal) {
    for (const Side side : kBothSides) {
      SideChanges& changes = changes_[side];
      if (path.files[kBase] && !path.files[side]) {
        FileInterest interest = removal.gained_files ? FileInterest::location : FileInterest::none;
        if (!path.winner) interest = FileInterest::content;
        changes.deleted.push_back({&path, interest});
        changes.renames_matter |= interest != FileInterest::none;
      } else if (!path.files[kBase] && path.files[side]) {
        changes.added.push_back(&path);
        if (removal.gained_files) {
          changes_[opposite(side)].removed_directories[path.parent] = DirectoryInterest::self;
        }
      }
    }
  }

  MergePaths& paths_;
  ObjectStore& store_;
  TreeRows rows_;
  std::vector<Visit> pending_;
  Trio<std::vector<Visit>> postponed_;
  bool postponing_ = true;
  Trio<SideChanges> changes_;
};

}  // namespace

Trio<SideChanges> scan_trees(MergePaths& paths, const Trio<ObjectId>& roots) {
  return Scanner(paths).run(roots);
}

}  // namespace branchly
