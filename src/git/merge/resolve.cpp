#include "git/merge/resolve.hpp"

#include "base/interrupt.hpp"
#include "git/object/path.hpp"

namespace branchly {
namespace {

class Resolver {
 public:
  Resolver(MergePaths& paths, FileMerger& merger, std::vector<Conflict>& conflicts)
      : paths_(paths), store_(paths.store()), merger_(merger), conflicts_(conflicts) {}

  // Children first. Paths added on the way are decided as they are added.
  ObjectId run() {
    for (size_t at = paths_.size() - 1; at > 0; --at) {
      check_interrupts();
      if (!paths_[at].decided) decide(paths_[at]);
    }
    return stage_tree(paths_.root(), format_tree(paths_.root()));
  }

 private:
  static std::string format_tree(MergePath& directory) {
    std::vector<TreeEntry>& entries = directory.settled;
    const auto settled = static_cast<ptrdiff_t>(entries.size());
    for (const auto& [name, child] : directory.children) {
      if (child->result) entries.push_back({child->result.mode, name, child->result.id.raw()});
    }
    const auto in_order = [](const TreeEntry& a, const TreeEntry& b) { return compare_in_tree(a, b) < 0; };
    std::sort(entries.begin() + settled, entries.end(), in_order);
    std::inplace_merge(entries.begin(), entries.begin() + settled, entries.end(), in_order);
    std::string content;
    content.reserve(std::max(directory.contents[kOurs].size(), directory.contents[kTheirs].size()));
    for (const TreeEntry& entry : entries) append_entry(content, entry.mode, entry.name, entry.raw_id);
    return content;
  }

  ObjectId stage_tree(const MergePath& directory, Bytes content) {
    for (const Side side : kAllSides) {
      if (directory.contents[side] && directory.contents[side].view() == content)
        return directory.trees[side];
    }
    return store_.stage(ObjectType::tree, content);
  }

  void decide(MergePath& path) {
    const std::string content = format_tree(path);
    if (content.empty()) {
      decide_file(path, std::nullopt);
      return;
    }
    path.result = {FileMode::directory, stage_tree(path, content)};
    if (!path.files[kOurs] && !path.files[kTheirs]) return;
    const Side side = path.has_directory(kOurs) ? kTheirs : kOurs;
    MergePath& displaced = set_aside(path, side);
    displaced.dispute(ConflictType::file_directory);
    decide_file(displaced, side);
  }

  // A copy of the path's files under the free name `name~label`.
  MergePath& set_aside(const MergePath& path, Side side) {
    std::string label(merger_.label(side));
    std::replace_if(
        label.begin(), label.end(), [](char c) { return c == '/' || c == '\\' || c == '\0'; }, '_');
    std::string stem = concat(path.name(), "~", label);
    // `git~1` is another name for `.git` on Windows.
    if (entry_name_problem(stem, FileMode::symlink) != nullptr) stem = concat(path.name(), "~_", label);
    std::string name = stem;
    for (uint64_t number = 0; path.parent->holds(name); ++number) {
      check_interrupts();
      name = concat(stem, "_", std::to_string(number));
    }
    MergePath& copy = paths_.add(*path.parent, paths_.keep(name));
    copy.files = path.files;
    copy.origins = path.origins;
    copy.winner = path.winner;
    copy.disputed = path.disputed;
    copy.renamed_alike = path.renamed_alike;
    return copy;
  }

  // `displaced` is the side whose file made way for a directory.
  void decide_file(MergePath& path, std::optional<Side> displaced) {
    const auto& [base, ours, theirs] = path.files;
    if (path.winner) {
      path.result = path.files[*path.winner];
      if (!path.result) return;
    } else if (ours && theirs && !same_kind(ours, theirs)) {
      separate_kinds(path);
      return;
    } else if (ours && theirs) {
      merge_versions(path, displaced);
    } else if (base && (ours || theirs)) {
      if (!path.disputed && merger_.is_only_normalized(path.path(), base, ours ? ours : theirs)) return;
      path.result = merger_.makes_base() ? base : ours ? ours : theirs;
      path.dispute(ConflictType::modify_delete);
    } else {
      path.result = ours ? ours : theirs;
    }
    report(path);
  }

  void merge_versions(MergePath& path, std::optional<Side> displaced) {
    const Trio<std::string> origins = {path.origins[path.renamed_alike ? kOurs : kBase]->path(),
                                       path.origins[kOurs]->path(), path.origins[kTheirs]->path()};
    const MergedFile merged =
        merger_.merge(path.path(), path.files, {origins[kBase], origins[kOurs], origins[kTheirs]});
    path.result = merged.item;
    if (merged.clean && displaced) {
      path.files = {};
      path.files[*displaced] = merged.item;
    } else if (!merged.clean && merged.item.mode == FileMode::submodule) {
      path.dispute(ConflictType::submodule);
    } else if (!merged.clean) {
      path.dispute(path.files[kBase] ? ConflictType::content : ConflictType::add_add);
    }
  }

  // A regular file makes way for the other kind. If neither is one, both move.
  void separate_kinds(MergePath& path) {
    const Trio<TreeItem> files = path.files;
    if (merger_.makes_base()) {
      path.result = files[kBase];
      return;
    }
    const auto keep_only = [&](MergePath& at, Side side) {
      at.files[opposite(side)] = {};
      if (!same_kind(files[kBase], files[side])) at.files[kBase] = {};
      at.result = files[side];
      at.disputed = ConflictType::distinct_types;
      report(at);
    };
    std::optional<Side> staying;
    for (const Side side : kBothSides) {
      if (is_regular(files[opposite(side)].mode)) {
        staying = side;
      } else {
        keep_only(set_aside(path, side), side);
      }
    }
    if (staying) keep_only(path, *staying);
  }

  void report(const MergePath& path) {
    if (!path.disputed || !path.has_file()) return;
    const auto version = [&](Side side) {
      return path.files[side] ? ConflictVersion{path.files[side], path.origins[side]->path()}
                              : ConflictVersion();
    };
    conflicts_.push_back(
        {path.path(), *path.disputed, version(kBase), version(kOurs), version(kTheirs), path.result});
  }

  MergePaths& paths_;
  ObjectStore& store_;
  FileMerger& merger_;
  std::vector<Conflict>& conflicts_;
};

}  // namespace

ObjectId resolve_paths(MergePaths& paths, FileMerger& merger, std::vector<Conflict>& conflicts) {
  return Resolver(paths, merger, conflicts).run();
}

}  // namespace branchly
