// Functions that compare two revisions.
#include "repo/history/diff.hpp"

#include "api/call/call.hpp"
#include "api/results/hunks.hpp"
#include "git/patch/patch_text.hpp"

extern "C" {
#include <utils/memutils.h>
}

namespace branchly::api {
namespace {

Comparison compared_trees(Call& call, Repository& repo) {
  return resolve_comparison(repo, call.name("base"), call.optional_name("head"));
}

std::vector<FileChange> compared_files(Call& call, Repository& repo, const Comparison& trees) {
  std::vector<FileChange> changes = list_changes(repo, trees, call.pathspec(), call.flag("renames", true));
  if (changes.empty()) call.warn_if_path_is_pattern();
  return changes;
}

HunkOptions hunk_options(Call& call) {
  HunkOptions options;
  options.algorithm = static_cast<DiffAlgorithm>(call.choice("algorithm", {"myers", "histogram"}));
  options.context = call.count("context").value_or(options.context);
  options.rules = call.text_rules();
  return options;
}

Cell mode_cell(const TreeItem& item) { return item ? Cell::raw(mode_digits(item.mode)) : Cell(); }

void add_diff_rows(Call& call, Repository& repo, const Comparison& trees,
                   std::span<const FileChange> changes) {
  Rows& rows = call.rows();
  const bool with_hunks = call.flag("with_hunks", true);
  const bool with_patch = call.flag("with_patch", true);
  FileDiff diff(repo.objects(), trees.new_tree, hunk_options(call));
  JsonbWriter json;
  std::string patch;
  const auto count = [&](uint32_t lines) { return diff.is_binary() ? Cell() : Cell::number(lines); };
  for (const FileChange& change : changes) {
    diff.load(change);
    if (diff.is_ignored()) continue;
    patch.clear();
    if (with_patch) append_patch(patch, diff, PatchStyle::readable);
    rows.add({Cell::name(change.path), Cell::name_or_null(change.old_path),
              Cell::raw(status_name(status_of(change))), Cell::id(change.old_item.id),
              Cell::id(change.new_item.id), count(diff.additions()), count(diff.deletions()),
              with_hunks ? hunks_cell(diff, json) : Cell(), with_patch ? Cell::prose(patch) : Cell(),
              mode_cell(change.old_item), mode_cell(change.new_item),
              change.is_rename() ? Cell::number(similarity_percent(change.similarity)) : Cell(),
              Cell::boolean(diff.is_binary())});
  }
}

}  // namespace

BRANCHLY_FUNCTION(branchly_diff, call) {
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = compared_trees(call, repo);
  add_diff_rows(call, repo, trees, compared_files(call, repo, trees));
  return {};
}

BRANCHLY_FUNCTION(branchly_diff_file, call) {
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = compared_trees(call, repo);
  const auto change =
      find_change(repo, trees, RepoPath::parse_file(call.name("path")), call.flag("renames", true));
  add_diff_rows(call, repo, trees, change ? std::span(&*change, 1) : std::span<const FileChange>());
  return {};
}

BRANCHLY_FUNCTION(branchly_patch, call) {
  constexpr Limit kSize{"PostgreSQL's largest value", "patch size in bytes", MaxAllocSize - VARHDRSZ};
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = compared_trees(call, repo);
  return Cell::raw(make_patch(repo, trees, compared_files(call, repo, trees), hunk_options(call), kSize));
}

}  // namespace branchly::api
