// Redoes the two-parent merges of a repository with and without merge_by_key, and holds each data file that
// comes out differently against what was committed. The repository is only read.
#include <iostream>
#include <set>

#include "compare/merge_oracle.hpp"
#include "data/formats/file.hpp"
#include "git/diff/tree_diff.hpp"

namespace branchly::test::key_merge_replay {

class Tally {
 public:
  explicit Tally(bool verbose) : verbose_(verbose) {}

  void add(ObjectStore& store, const MergePair& pair, const ObjectId& committed) {
    const MergeResult by_lines = merge_by_engine(store, pair);
    const MergeResult by_key = merge_by_engine(store, pair, {.by_key = true});
    std::set<std::string> paths;
    for (ChangedFiles changes(store, by_lines.tree, by_key.tree); const FileChange* change = changes.next();)
      paths.insert(change->path);
    for (const Conflict& conflict : by_lines.conflicts) paths.insert(conflict.path);
    for (const std::string& path : paths) {
      const auto format = data_format_of(path);
      const Conflict* before = conflict_at(by_lines, path);
      const Conflict* after = conflict_at(by_key, path);
      const Conflict* either = before != nullptr ? before : after;
      const TreeItem merged = store.find_path(by_key.tree, path);
      if (!format || !is_regular(merged.mode) ||
          (either != nullptr && either->type != ConflictType::content &&
           either->type != ConflictType::add_add))
        continue;
      // A conflict that was settled one way in several merges counts once.
      const TreeItem wanted = store.find_path(committed, path);
      const ObjectId sides = before != nullptr ? before->ours.item.id : merged.id;
      if (!seen_
               .insert(concat(sides.raw(), before != nullptr ? before->theirs.item.id.raw() : "",
                              wanted.id.raw()))
               .second)
        continue;
      const std::string verdict =
          concat(data_format_name(*format), before != nullptr ? "\tconflicts in Git\t" : "\tclean in Git\t",
                 after != nullptr ? "conflicts" : likeness(store, *format, merged, wanted));
      ++counts_[verdict];
      if (verbose_) show(verdict, pair, path, after);
    }
  }

  void print() const {
    for (const auto& [verdict, count] : counts_) std::cout << count << '\t' << verdict << '\n';
  }

 private:
  static const Conflict* conflict_at(const MergeResult& result, Bytes path) {
    const auto found = std::ranges::find(result.conflicts, path, &Conflict::path);
    return found == result.conflicts.end() ? nullptr : &*found;
  }

  static const char* likeness(ObjectStore& store, DataFormat format, const TreeItem& merged,
                              const TreeItem& wanted) {
    if (merged.id == wanted.id) return "merges to the committed bytes";
    if (!is_regular(wanted.mode)) return "merges to other values";
    const SharedBytes mine = store.read(merged.id, ObjectType::blob);
    const SharedBytes theirs = store.read(wanted.id, ObjectType::blob);
    const DataFile one(mine.view(), {format, Purpose::merge});
    const DataFile other(theirs.view(), {format, Purpose::merge});
    if (one && other && one->values->same_value(*other->values)) return "merges to the committed values";
    return lines_of(mine.view()) == lines_of(theirs.view())
               ? "merges to the committed lines, in another order"
               : "merges to other values";
  }

  static std::multiset<Bytes> lines_of(Bytes text) {
    std::multiset<Bytes> lines;
    while (!text.empty()) lines.insert(take_until(text, '\n'));
    return lines;
  }

  static void show(Bytes verdict, const MergePair& pair, Bytes path, const Conflict* conflict) {
    std::cout << verdict << '\t' << pair.ours << ' ' << pair.theirs << '\t' << path;
    if (conflict != nullptr)
      std::cout << '\t' << (conflict->cause.pointers.empty() ? "" : conflict->cause.pointers.front()) << '\t'
                << conflict->cause.reason;
    std::cout << '\n';
  }

  bool verbose_;
  std::set<std::string> seen_;
  std::map<std::string, size_t> counts_;
};

void replay(const std::string& path, bool verbose) {
  const GitRepo repo = GitRepo::clone(path, {"--mirror", "--shared"});
  LoadedRepo loaded(repo);
  Tally tally(verbose);
  const auto merges =
      split(repo.git({"log", "--all", "--min-parents=2", "--max-parents=2", "--format=%T %P"}));
  for (const std::string& merge : merges) {
    const auto ids = split(merge, ' ');
    ObjectStore store = loaded.open();
    tally.add(store, {ids[1], ids[2]}, ObjectId::parse(ids[0], repo.format()).value_or(ObjectId()));
  }
  std::cout << merges.size() << " merges\n";
  tally.print();
}

}  // namespace branchly::test::key_merge_replay

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.size() != 1 && (arguments.size() != 2 || arguments[1] != "--list")) {
    std::cerr << "usage: key_merge_replay REPOSITORY [--list]\n";
    return 2;
  }
  try {
    branchly::test::key_merge_replay::replay(arguments[0], arguments.size() == 2);
    return 0;
  } catch (const std::exception& error) {
    std::cerr << "key_merge_replay: " << error.what() << '\n';
    return 2;
  }
}
