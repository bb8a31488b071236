#include "repo/editing/commit.hpp"

#include "base/text.hpp"
#include "git/attributes/line_ends.hpp"
#include "git/object/commit.hpp"
#include "git/object/hash.hpp"
#include "git/store/tree_editor.hpp"
#include "repo/editing/normalize.hpp"
#include "repo/editing/resolution.hpp"
#include "repo/editing/versioned_tags.hpp"
#include "repo/history/files.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

// Most edits have none, and then need not look up the repository's setting.
std::vector<Bytes> paths_to_normalize(const Edit& edit) {
  std::vector<Bytes> paths;
  for (const FileEdit& file : edit.files) {
    const auto* content = std::get_if<SharedBytes>(&file.source);
    if (content != nullptr ? has_crlf(content->view()) : std::holds_alternative<ObjectId>(file.source))
      paths.push_back(file.path.bytes());
  }
  return paths;
}

// The tree that the edit makes of the tip's. `settle` gets the merge, if one is needed.
ObjectId edited_tree(Repository& repo, const CommitRequest& request, const ObjectId& base,
                     const ObjectId& tip, FunctionRef<ObjectId(const MergeStep&)> settle) {
  check_preconditions(repo.objects(), repo.tree_of(tip), request.edit);
  const ObjectId original = repo.tree_of(base ? base : tip);
  const ObjectId tree = normalize_files(
      repo, request.choices.normalize, original,
      apply_edit(repo.objects(), original, request.edit, [&](const Error& warning) { repo.warn(warning); }),
      paths_to_normalize(request.edit));
  if (!base || base == tip || request.branch.start == BranchTarget::Start::orphan) return tree;
  return settle({"merging the edit", "edit", {}, [&](const MergeOptions& options) {
                   return merge_trees(repo.objects(), repo.tree_of(base), repo.tree_of(tip), tree, options);
                 }});
}

}  // namespace

ObjectId commit_on(Repository& repo, const ObjectId& tip, const ObjectId& tree, const Authorship& by,
                   Bytes message, bool allow_empty, Bytes tag_headers) {
  if (!allow_empty && tag_headers.empty() && tree == (tip ? repo.tree_of(tip) : empty_tree_id(repo.format())))
    return tip;
  return stage_commit(repo, tree, tip ? std::vector{tip} : std::vector<ObjectId>(), by, message, tag_headers);
}

ObjectId stage_commit(Repository& repo, const ObjectId& tree, std::vector<ObjectId> parents,
                      const Authorship& by, Bytes message, Bytes extra_headers) {
  return repo.objects().stage(ObjectType::commit, format_commit({tree, std::move(parents), by.author,
                                                                 by.committer, message, extra_headers}));
}

ObjectId commit(Repository& repo, const CommitRequest& request) {
  const ObjectId base = request.base ? resolve_commit(repo, *request.base) : ObjectId();
  return advance_branch(repo, request.branch, "commit", [&](const ObjectId& tip) {
    ConflictResolver resolver(repo, request.branch.name, request.choices);
    const ObjectId tree = edited_tree(repo, request, base, tip,
                                      [&](const MergeStep& step) { return resolver.merged_tree(step, tip); });
    resolver.finish();
    TagChanges tags;
    for (const std::string& name : request.tags) tags[std::string(RefName::tag(name).brief())] = kThisCommit;
    return commit_on(repo, tip, tree, request.by, request.message,
                     request.allow_empty || request.branch.start == BranchTarget::Start::orphan,
                     checked_tag_headers(repo, tip, tags, false));
  });
}

MergePreview preview_commit(Repository& repo, const CommitRequest& request) {
  const ObjectId tip = read_tip(repo, request.branch);
  MergePreview preview{request.base ? resolve_commit(repo, *request.base) : tip, tip};
  edited_tree(repo, request, preview.source, tip, [&](const MergeStep& step) {
    preview.conflicts = ConflictResolver(repo, request.branch.name, request.choices).preview(step).conflicts;
    return ObjectId();
  });
  return preview;
}

ObjectId restore(Repository& repo, const RestoreRequest& request) {
  const ObjectId source = resolve_commit(repo, request.revision);
  const Bytes path = request.path.bytes();
  const TreeItem item = repo.objects().find_path(repo.tree_of(source), path);
  if (!item && !request.missing_ok)
    fail_no_such_path(request.path, request.revision,
                      "To remove what did not exist then, pass missing_ok => true.");
  const std::string message =
      request.message
          ? std::string(*request.message)
          : concat("Restore ", path.empty() ? "all files" : show_name(path), " to ", source.brief());
  return advance_branch(repo, request.branch, "restore", [&](const ObjectId& tip) {
    ObjectId tree = item.id;
    if (!path.empty()) {
      TreeEditor editor(repo.objects(), repo.tree_of(tip));
      item ? editor.set(path, item) : static_cast<void>(editor.remove(path));
      tree = editor.write();
    }
    const TagChanges tags =
        path.empty() ? changes_toward(repo, tip, tag_dictionary(repo.graph(), {&source, 1})) : TagChanges();
    return commit_on(repo, tip, tree, request.by, message, false, format_tag_headers(tags));
  });
}

}  // namespace branchly
