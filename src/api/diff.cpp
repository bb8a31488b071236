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

Result diff_rows(Call& call, Repository& repo, const Comparison& trees, std::vector<FileChange> changes) {
  const bool with_hunks = call.flag("with_hunks", true);
  const bool with_patch = call.flag("with_patch", true);
  const auto diff = std::make_shared<FileDiff>(repo.objects(), trees.new_tree, hunk_options(call));
  const auto json = std::make_shared<JsonbWriter>();
  return call.rows_by_steps(
      [=, changes = std::move(changes), next = size_t{0}, patch = std::string()](Rows& rows) mutable {
        if (next == changes.size()) return false;
        const FileChange& change = changes[next++];
        diff->load(change);
        if (diff->is_ignored()) return true;
        patch.clear();
        if (with_patch) append_patch(patch, *diff, PatchStyle::readable);
        const auto count = [&](uint32_t lines) { return diff->is_binary() ? Cell() : Cell::number(lines); };
        rows.add({Cell::name(change.path), Cell::name_or_null(change.old_path),
                  Cell::raw(status_name(status_of(change))), Cell::id(change.old_item.id),
                  Cell::id(change.new_item.id), count(diff->additions()), count(diff->deletions()),
                  with_hunks ? hunks_cell(*diff, *json) : Cell(), with_patch ? Cell::prose(patch) : Cell(),
                  mode_cell(change.old_item), mode_cell(change.new_item),
                  change.is_rename() ? Cell::number(similarity_percent(change.similarity)) : Cell(),
                  Cell::boolean(diff->is_binary())});
        return true;
      });
}

}  // namespace

BRANCHLY_FUNCTION(branchly_diff, call) {
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = compared_trees(call, repo);
  return diff_rows(call, repo, trees, compared_files(call, repo, trees));
}

BRANCHLY_FUNCTION(branchly_diff_file, call) {
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = compared_trees(call, repo);
  const auto change =
      find_change(repo, trees, RepoPath::parse_file(call.name("path")), call.flag("renames", true));
  return diff_rows(call, repo, trees, change ? std::vector{*change} : std::vector<FileChange>());
}

BRANCHLY_FUNCTION(branchly_patch, call) {
  constexpr Limit kSize{"PostgreSQL's largest value", "patch size in bytes", MaxAllocSize - VARHDRSZ};
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = compared_trees(call, repo);
  return Cell::raw(make_patch(repo, trees, compared_files(call, repo, trees), hunk_options(call), kSize));
}

}  // namespace branchly::api
