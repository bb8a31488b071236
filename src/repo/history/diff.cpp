#include "repo/history/diff.hpp"

#include "base/error.hpp"
#include "git/history/ancestry.hpp"
#include "git/patch/patch_text.hpp"
#include "repo/naming/revision.hpp"
#include "repo/naming/syntax.hpp"

namespace branchly {
namespace {

Comparison against_parent(Repository& repo, Bytes revision) {
  const auto shorthand = split_parent_shorthand(revision);
  if (shorthand && shorthand->sign == '-')
    return {resolve_tree(repo, concat(shorthand->revision, "^", shorthand->number)),
            resolve_tree(repo, shorthand->revision)};
  CommitGraph& graph = repo.graph();
  const CommitRef commit =
      graph.ref(resolve_commit(repo, shorthand && shorthand->sign == '!' ? shorthand->revision : revision));
  const std::span<const CommitRef> parents = graph.parents(commit);
  return {parents.empty() ? ObjectId() : graph.tree(parents.front()), graph.tree(commit)};
}

Comparison since_merge_base(Repository& repo, Bytes base, Bytes head) {
  CommitGraph& graph = repo.graph();
  const CommitRef target = graph.ref(resolve_commit(repo, base));
  const CommitRef source = graph.ref(resolve_commit(repo.source(), head));
  const std::vector<CommitRef> bases = merge_bases(graph, target, source);
  if (bases.empty()) {
    throw Error(ErrorCode::not_found,
                concat(in_quotes(base), " and ", in_quotes(head), " have no merge base"))
        .with("base", base)
        .with("head", head)
        .hint("Pass them as base and head to compare their files directly.");
  }
  return {graph.tree(bases.front()), graph.tree(source)};
}

}  // namespace

Comparison resolve_comparison(Repository& repo, Bytes base, std::optional<Bytes> head) {
  const auto range = split_range(base);
  if (!range) {
    if (!head) return against_parent(repo.source(), base);
    return {resolve_tree(repo, base), resolve_tree(repo.source(), *head)};
  }
  if (head) {
    throw Error(ErrorCode::invalid,
                concat("range ", in_quotes(base), " cannot be compared with ", in_quotes(*head)))
        .with("base", base)
        .with("head", *head)
        .hint("A range names both sides: leave head out.");
  }
  if (range->is_symmetric) return since_merge_base(repo, range->left, range->right);
  return {resolve_tree(repo, range->left), resolve_tree(repo.source(), range->right)};
}

ChangedFiles list_changes(Repository& repo, const Comparison& trees, const Pathspec& paths, bool renames) {
  return {repo.objects(), trees.old_tree, trees.new_tree, paths,
          renames ? std::optional(RenameOptions()) : std::nullopt};
}

std::optional<FileChange> find_change(Repository& repo, const Comparison& trees, const RepoPath& path,
                                      bool renames) {
  const TreeItem before = repo.objects().find_path(trees.old_tree, path.bytes());
  const TreeItem after = repo.objects().find_path(trees.new_tree, path.bytes());
  if (!before && !after) {
    throw Error(ErrorCode::not_found,
                concat("path ", in_quotes(path.bytes()), " does not exist on either side"))
        .with("path", path.bytes())
        .hint("branchly_diff lists what changed.");
  }
  const auto as_file = [](const TreeItem& item) { return item.is_directory() ? TreeItem() : item; };
  FileChange change{std::string(path.bytes()), as_file(before), as_file(after)};
  if (!change.old_item && !change.new_item) {
    throw Error(ErrorCode::invalid, concat("path ", in_quotes(path.bytes()), " is a directory, not a file"))
        .with("path", path.bytes())
        .hint("Use branchly_diff.");
  }
  if (change.old_item == change.new_item) return std::nullopt;
  if (renames && (!change.old_item || !change.new_item)) {
    // Pairing depends on the other files, and must come out as it does in the whole diff.
    for (ChangedFiles all = list_changes(repo, trees, {}, true); const FileChange* other = all.next();) {
      if (other->path == change.path || other->old_path == change.path) return *other;
    }
  }
  return change;
}

std::string make_patch(Repository& repo, const Comparison& trees, ChangedFiles changes,
                       const HunkOptions& options, const Limit& size) {
  std::string patch;
  FileDiff diff(repo.objects(), trees.new_tree, options);
  while (const FileChange* change = changes.next()) {
    diff.load(*change);
    append_patch(patch, diff, PatchStyle::complete);
    size.check(patch.size());
  }
  return patch;
}

}  // namespace branchly
