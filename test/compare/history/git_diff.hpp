// Reading what `git diff` prints, into the terms of branchly_diff.
#pragma once

#include "base/text.hpp"
#include "support/git.hpp"

namespace branchly::test {

struct DiffedFile {
  // The old path, the status, the similarity, both modes and ids, and both counts.
  std::string summary;
  // Every field of every hunk and line, one to a line.
  std::string hunks;
  std::string patch;

  bool operator==(const DiffedFile&) const = default;
};

// By path.
using DiffedFiles = std::map<std::string, DiffedFile>;

// Gives the path and a DiffedFile's fields for each row `d` of the call that follows it.
inline constexpr Bytes kSelectDiffedFiles = R"(
  SELECT path, concat_ws(' ', old_path, status, similarity, old_mode, new_mode, old_oid, new_oid, additions, deletions),
         coalesce((SELECT string_agg(
                     concat_ws(' ', h->'old_start', h->'old_lines', h->'new_start', h->'new_lines', h->>'heading') || E'\n' ||
                     (SELECT string_agg(concat(l->>'type', ' ', l->'old_line', ' ', l->'new_line', ' ', l->>'content', E'\n',
                                               CASE WHEN l->'no_newline' = 'true' THEN E'unended\n' END), '')
                      FROM jsonb_array_elements(h->'lines') l), '')
                   FROM jsonb_array_elements(hunks) h), ''),
         patch
  FROM )";

inline DiffedFiles diffed_files(const std::vector<std::vector<std::string>>& rows) {
  DiffedFiles files;
  for (const auto& row : rows) files[read_shown_name(row[0])] = {row[1], row[2], row[3]};
  return files;
}

inline std::string describe_hunks(Bytes patch) {
  std::string text;
  std::array<uint64_t, 2> next{};
  bool in_hunk = false;
  while (!patch.empty()) {
    Bytes line = take_until(patch, '\n');
    if (take_prefix(line, "@@ ")) {
      in_hunk = true;
      for (uint64_t& number : next) {
        Bytes range = take_until(line, ' ').substr(1);
        number = parse_decimal(take_until(range, ',')).value_or(0);
        text += concat(std::to_string(number), " ", range.empty() ? "1" : range, " ");
      }
      take_until(line, ' ');
      text += concat(line, "\n");
    } else if (!in_hunk || line.starts_with("diff")) {
      in_hunk = false;
    } else if (line.starts_with('\\')) {
      text += "unended\n";
    } else {
      const char mark = line.front();
      const std::string old_line = mark == '+' ? "null" : std::to_string(next[0]++);
      const std::string new_line = mark == '-' ? "null" : std::to_string(next[1]++);
      text += concat(mark == '+'   ? "added "
                     : mark == '-' ? "deleted "
                                   : "context ",
                     old_line, " ", new_line, " ", line.substr(1), "\n");
    }
  }
  return text;
}

// Takes the text under one header off the front of `patch`, and cuts its ids to seven digits: Git's own
// abbreviations grow with the repository.
inline std::string take_section(Bytes& patch) {
  const size_t end = patch.find("\ndiff --git ");
  std::string section(patch.substr(0, end == Bytes::npos ? end : end + 1));
  patch.remove_prefix(section.size());
  if (const size_t index = section.find("\nindex "); index != std::string::npos) {
    const size_t old_cut = index + Bytes("\nindex 1234567").size();
    const size_t surplus = section.find("..", old_cut) - old_cut;
    section.erase(old_cut, surplus).erase(old_cut + Bytes("..1234567").size(), surplus);
  }
  return escape_text(section);
}

// `git diff -M ARGUMENTS`, in `work_tree` if one is given.
inline DiffedFiles diff_by_git(const GitRepo& git, const Arguments& arguments,
                               const std::string& work_tree = "") {
  static const std::map<char, const char*> kStatuses{
      {'A', "added"}, {'M', "modified"}, {'D', "deleted"}, {'R', "renamed"}, {'T', "type_changed"}};
  Arguments command{"diff", "-M", "-z", "--raw", "--no-abbrev", "--numstat", "--patch", "--full-index"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  if (!work_tree.empty())
    command.insert(command.begin(), {"-C", work_tree, "--git-dir=" + git.path(), "--work-tree=."});
  const std::string output = git.git_bytes(command);
  Bytes rest = output;

  DiffedFiles files;
  std::vector<std::pair<DiffedFile*, char>> in_order;
  while (take_prefix(rest, ":")) {
    const std::vector<std::string> fields = split(take_until(rest, '\0'), ' ');
    const char status = fields[4][0];
    std::string summary = status == 'R' ? show_name(take_until(rest, '\0')) + " " : "";
    summary += kStatuses.at(status);
    if (status == 'R') summary += " " + std::to_string(std::stoi(fields[4].substr(1)));
    for (size_t at = 0; at < 4; ++at) {
      if (fields[at].find_first_not_of('0') != std::string::npos) summary += " " + fields[at];
    }
    DiffedFile& file = files[std::string(take_until(rest, '\0'))];
    file.summary = summary;
    in_order.emplace_back(&file, status);
  }
  for (const auto& [file, status] : in_order) {
    const std::vector<std::string> counts = split(take_until(rest, '\0'), '\t');
    if (counts[0] != "-") file->summary += concat(" ", counts[0], " ", counts[1]);
    for (int names = status == 'R' ? 2 : 0; names > 0; --names) take_until(rest, '\0');
  }
  take_until(rest, '\0');
  for (const auto& [file, status] : in_order) {
    for (int sections = status == 'T' ? 2 : 1; sections > 0; --sections) file->patch += take_section(rest);
    file->hunks = describe_hunks(file->patch);
  }
  return files;
}

// The tree that `git apply` makes of `tree` and the patch, or else its complaint. It uses the index.
inline std::string tree_after_patch(const GitRepo& git, const std::string& tree, Bytes patch,
                                    const Arguments& options = {}) {
  git.git({"read-tree", tree});
  Arguments command{"apply", "--cached", "--allow-empty", "--whitespace=nowarn"};
  command.insert(command.end(), options.begin(), options.end());
  const RunResult applied = git.try_git(command, patch);
  return applied.ok() ? git.git({"write-tree"}) : applied.err;
}

}  // namespace branchly::test
