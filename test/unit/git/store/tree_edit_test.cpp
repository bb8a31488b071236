#include <gmock/gmock.h>

#include "git/store/tree_editor.hpp"
#include "git/store/tree_walk.hpp"
#include "repo/editing/commit.hpp"
#include "support/engine_repo.hpp"
#include "support/random_history.hpp"

namespace branchly::test::tree_edit_test {

using testing::IsEmpty;
using testing::StartsWith;

// Few names, which sort differently as files and as directories.
std::string some_path(Dice& dice) {
  static const char* const kNames[] = {"a", "a.b", "a0", "caf\xe9"};
  std::string path = kNames[dice() % 4];
  for (unsigned depth = dice() % 4; depth > 0; --depth) path += concat("/", kNames[dice() % 4]);
  return path;
}

// Files by path: what a tree should hold.
struct Model {
  std::map<std::string, std::pair<FileMode, std::string>> files;

  bool holds(const std::string& path) const {
    const auto below = files.lower_bound(path + '/');
    return files.contains(path) || (below != files.end() && below->first.starts_with(path + '/'));
  }
  bool has_file_above(const std::string& path) const {
    return std::any_of(files.begin(), files.end(),
                       [&](const auto& file) { return path.starts_with(file.first + '/'); });
  }
  Model take(const std::string& path) {
    Model taken;
    for (auto at = files.begin(); at != files.end();) {
      const auto here = at++;
      if (RepoPath::parse(path).covers(here->first)) taken.files.insert(files.extract(here));
    }
    return taken;
  }
  // Input for git fast-import.
  std::string commit() const {
    std::string script = concat("commit refs/heads/main\ncommitter ", kAuthor, " ", std::to_string(kTime),
                                " +0000\ndata 5\nEdit\ndeleteall\n");
    for (const auto& [path, file] : files) {
      script += concat("M ", mode_digits(file.first), " inline ", path, "\ndata ",
                       std::to_string(file.second.size()), "\n", file.second, "\n");
    }
    return script;
  }
};

std::vector<std::string> oldest_first(const GitRepo& git, const char* format) {
  return split(git.git({"log", "--reverse", concat("--format=", format)}));
}

TEST(TreeEditor, GivesGitsTreesAndChangesOverRandomEdits) {
  for (const ObjectFormat format : kBothFormats) {
    Dice dice(1 + static_cast<unsigned>(format));
    EngineRepo ours(format);
    ObjectStore& store = ours.store();
    TreeEditor editor(store, {});
    Model model;
    std::string script;
    std::vector<std::string> trees;
    std::string changes;
    ObjectId previous;
    for (int round = 0; round < 300; ++round) {
      for (unsigned edits = dice() % 12; edits > 0; --edits) {
        const std::string path = some_path(dice);
        ASSERT_EQ(static_cast<bool>(editor.get(path)), model.holds(path)) << path;
        const std::string content = std::to_string(dice() % 5);
        const TreeItem item{dice() % 4 == 0 ? FileMode::executable : FileMode::file,
                            store.stage(ObjectType::blob, content)};
        if (dice() % 2 == 0) {
          ASSERT_EQ(editor.remove(path), !model.take(path).files.empty()) << path;
        } else if (model.has_file_above(path)) {
          ASSERT_THAT(failure_of([&] { editor.set(path, item); }), StartsWith("22023"));
        } else {
          editor.set(path, item);
          model.take(path);
          model.files[path] = {item.mode, content};
        }
      }
      const ObjectId tree = editor.write();
      trees.push_back(tree.hex());
      script += model.commit();
      walk_changes(store, std::exchange(previous, tree), tree,
                   [&](Bytes path, const TreeItem&, const TreeItem&) {
                     changes += concat(path, "\n");
                     return Walk::enter;
                   });
    }
    const GitRepo git(format);
    git.git({"fast-import", "--quiet"}, script);
    EXPECT_EQ(trees, oldest_first(git, "%T"));
    EXPECT_EQ(changes, git.git_bytes({"-c", "core.quotePath=false", "diff-tree", "--stdin", "--root", "-r",
                                      "-t", "--name-only", "--no-commit-id"},
                                     git.git_bytes({"rev-list", "--reverse", "main"})));
  }
}

// Adds a change to `edit` and applies it to `model`. False if the edit must now be refused.
bool add_change(Dice& dice, Edit& edit, Model& model) {
  const std::string path = some_path(dice);
  std::string source = some_path(dice);
  switch (dice() % 5) {
    case 0:
      edit.deletions.push_back(RepoPath::parse(path));
      return !model.take(path).files.empty();
    case 1: {
      if (!model.files.empty()) source = std::next(model.files.begin(), dice() % model.files.size())->first;
      if (dice() % 2 == 0) source = source.substr(0, source.rfind('/'));
      edit.files.push_back({RepoPath::parse(path), {}, RepoPath::parse(source)});
      const Model moved = model.take(source);
      const bool replaces_file = moved.files.contains(source) && model.files.contains(path);
      if (moved.files.empty() || model.has_file_above(path) || (model.holds(path) && !replaces_file))
        return false;
      for (const auto& [name, file] : moved.files) model.files[path + name.substr(source.size())] = file;
      return true;
    }
    default:
      const std::string content = noise(dice, dice() % 20);
      FileEdit& change = edit.files.emplace_back(FileEdit{RepoPath::parse(path), SharedBytes(content)});
      if (model.has_file_above(path) || (model.holds(path) && !model.files.contains(path))) return false;
      auto& file = model.files.try_emplace(path, FileMode::file, "").first->second;
      file.second = content;
      if (dice() % 4 == 0) {
        file.first = dice() % 2 == 0 ? FileMode::symlink : FileMode::executable;
        (file.first == FileMode::symlink ? change.symlink : change.executable) = true;
      }
      // A link must hold a path.
      return file.first != FileMode::symlink || (!content.empty() && content.find('\0') == Bytes::npos &&
                                                 (change.symlink || content.find('\n') == Bytes::npos));
  }
}

TEST(Commit, GivesGitsIdsOverRandomEdits) {
  const Signature who(kAuthor, kTime, 0);
  for (const ObjectFormat format : kBothFormats) {
    Dice dice(3 + static_cast<unsigned>(format));
    EngineRepo ours(format);
    Model model;
    std::string script;
    std::vector<std::string> commits;
    for (int round = 0; round < 500; ++round) {
      CommitRequest request{{RefName::branch("main")}, "Edit", {who, who}, {}, true};
      Model edited = model;
      const bool valid = add_change(dice, request.edit, edited);
      const std::string failure =
          failure_of([&] { commits.push_back(commit(ours.reopen(), request).hex()); });
      ASSERT_EQ(failure.empty(), valid) << round << " " << failure;
      if (valid) script += (model = edited).commit();
    }
    const GitRepo git(format);
    git.git({"fast-import", "--quiet"}, script);
    EXPECT_GT(commits.size(), 100U);
    EXPECT_EQ(commits, oldest_first(git, "%H"));
    EXPECT_EQ(ours.difference_from(git), "");
    EXPECT_THAT(ours.problems(), IsEmpty());
  }
}

}  // namespace branchly::test::tree_edit_test
