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

ChangedFiles compared_files(Call& call, Repository& repo, const Comparison& trees) {
  return list_changes(repo, trees, call.pathspec(), call.flag("renames", true));
}

HunkOptions hunk_options(Call& call) {
  HunkOptions options;
  options.algorithm = static_cast<DiffAlgorithm>(call.choice("algorithm", {"myers", "histogram"}));
  options.context = call.count("context").value_or(options.context);
  options.rules = call.text_rules();
  return options;
}

Cell mode_cell(const TreeItem& item) { return item ? Cell::raw(mode_digits(item.mode)) : Cell(); }

// Each call of `next_change` returns the change for the next row, or null at the end.
template <typename NextChange>
Result diff_rows(Call& call, Repository& repo, const Comparison& trees, NextChange next_change) {
  const bool with_hunks = call.flag("with_hunks", true);
  const bool with_patch = call.flag("with_patch", true);
  const auto diff = std::make_shared<FileDiff>(repo.objects(), trees.new_tree, hunk_options(call));
  const auto json = std::make_shared<JsonbWriter>();
  return call.rows_by_steps(
      [=, next_change = std::move(next_change), patch = std::string()](Rows& rows) mutable {
        const FileChange* next = next_change();
        if (next == nullptr) return false;
        const FileChange& change = *next;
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
  return diff_rows(call, repo, trees,
                   [&call, changes = compared_files(call, repo, trees), is_first = true]() mutable {
                     const FileChange* change = changes.next();
                     if (std::exchange(is_first, false) && change == nullptr) call.warn_if_path_is_pattern();
                     return change;
                   });
}

BRANCHLY_FUNCTION(branchly_diff_file, call) {
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = compared_trees(call, repo);
  const auto change =
      find_change(repo, trees, RepoPath::parse_file(call.name("path")), call.flag("renames", true));
  return diff_rows(call, repo, trees, [change, is_first = true]() mutable {
    return std::exchange(is_first, false) && change ? &*change : nullptr;
  });
}

BRANCHLY_FUNCTION(branchly_patch, call) {
  constexpr Limit kSize{"PostgreSQL's largest value", "patch size in bytes", MaxAllocSize - VARHDRSZ};
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = compared_trees(call, repo);
  ChangedFiles changes = compared_files(call, repo, trees);
  const std::string patch = make_patch(repo, trees, std::move(changes), hunk_options(call), kSize);
  if (patch.empty() && list_changes(repo, trees, call.pathspec(), false).next() == nullptr)
    call.warn_if_path_is_pattern();
  return Cell::raw(patch);
}

}  // namespace branchly::api
