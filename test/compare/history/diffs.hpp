#pragma once

#include <filesystem>

#include "compare/history/git_diff.hpp"
#include "compare/history/subject.hpp"

namespace branchly::test {

// Puts the commit's .gitattributes files, and nothing else, in git's work tree.
inline void show_attributes(const Subject& subject, const std::string& commit) {
  for (const auto& entry : std::filesystem::directory_iterator(subject.work_tree.path()))
    std::filesystem::remove_all(entry);
  for (const std::string& line : split(subject.git.git_bytes({"ls-tree", "-rz", commit}), '\0')) {
    const std::string path = line.substr(line.find('\t') + 1);
    if (line.starts_with("100") && concat("/", path).ends_with("/.gitattributes") &&
        concat("/", path).find("/../") == std::string::npos)
      subject.work_tree.write(path, subject.git.git_bytes({"cat-file", "blob", concat(commit, ":", path)}));
  }
}

// Each of `count` commits against its first parent.
inline bool compare_diffs(Subject& subject, size_t count, const std::string& algorithm) {
  Tally applied("diff, patches that apply and give the right tree", 1000);
  Tally summaries("diff, files with the same path, status and counts", 999);
  Tally hunks("diff, files with the same hunks", 995);
  Tally patches("diff, files with the same patch text", 995);
  const GitRepo& git = subject.git;
  const std::string empty_tree = git.git({"mktree"});
  for (const std::string& line : sample(split(git.git({"log", "--format=%H %T %P", subject.head})), count)) {
    const std::vector<std::string> ids = split(line, ' ');
    const std::string& commit = ids[0];
    const std::string& parent = ids.size() > 2 ? ids[2] : empty_tree;
    const std::string patch =
        subject.sql.value("SELECT branchly_patch('repo', $1, algorithm => $2)", commit, algorithm);
    const std::string tree = tree_after_patch(git, parent, patch);
    // Git writes a tree with odd modes in their plain form.
    const auto plain_tree = [&] {
      git.git({"read-tree", empty_tree, commit});
      return git.git({"write-tree"});
    };
    applied.count(tree == ids[1] || tree == plain_tree(), concat(commit, " ", tree));

    show_attributes(subject, commit);
    const DiffedFiles expected =
        diff_by_git(git, {"--diff-algorithm=" + algorithm, parent, commit}, subject.work_tree.path());
    DiffedFiles actual = diffed_files(subject.sql.rows(
        concat(kSelectDiffedFiles, "branchly_diff('repo', $1, algorithm => $2)"), commit, algorithm));
    for (const auto& [path, file] : actual) {
      if (!expected.contains(path)) summaries.count(false, concat(commit, " ", path));
    }
    for (const auto& [path, file] : expected) {
      const std::string where = concat(commit, " ", path);
      summaries.count(actual[path].summary == file.summary, where);
      hunks.count(actual[path].hunks == file.hunks, where);
      patches.count(actual[path].patch == file.patch, where);
    }
  }
  return report_all({&applied, &summaries, &hunks, &patches});
}

}  // namespace branchly::test
