#include "repo/editing/commit.hpp"

#include "base/text.hpp"
#include "git/object/commit.hpp"
#include "git/object/hash.hpp"
#include "git/store/tree_editor.hpp"
#include "repo/editing/resolution.hpp"
#include "repo/editing/versioned_tags.hpp"
#include "repo/history/files.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

ObjectId commit_on(Repository& repo, const ObjectId& tip, const ObjectId& tree, const Authorship& by,
                   Bytes message, bool allow_empty, Bytes tag_headers) {
  if (!allow_empty && tag_headers.empty() && tree == (tip ? repo.tree_of(tip) : empty_tree_id(repo.format())))
    return tip;
  return stage_commit(repo, tree, tip ? std::vector{tip} : std::vector<ObjectId>(), by, message, tag_headers);
}

}  // namespace

ObjectId stage_commit(Repository& repo, const ObjectId& tree, std::vector<ObjectId> parents,
                      const Authorship& by, Bytes message, Bytes extra_headers) {
  return repo.objects().stage(ObjectType::commit, format_commit({tree, std::move(parents), by.author,
                                                                 by.committer, message, extra_headers}));
}

ObjectId commit(Repository& repo, const CommitRequest& request) {
  const ObjectId base = request.base ? resolve_commit(repo, *request.base) : ObjectId();
  return advance_branch(repo, request.branch, "commit", [&](const ObjectId& tip) {
    ObjectId tree = apply_edit(repo.objects(), repo.tree_of(base ? base : tip), request.edit,
                               [&](const Error& warning) { repo.warn(warning); });
    if (base && base != tip) {
      const auto run = [&](const MergeOptions& options) {
        return merge_trees(repo.objects(), repo.tree_of(base), repo.tree_of(tip), tree, options);
      };
      const MergeChoices choices{.json = request.json_merge};
      tree = ConflictResolver(repo, request.branch.name, choices)
                 .merged_tree({"merging the edit", "edit", {}, run}, tip);
    }
    TagChanges tags;
    for (const std::string& name : request.tags) tags[std::string(RefName::tag(name).brief())] = kThisCommit;
    return commit_on(repo, tip, tree, request.by, request.message, request.allow_empty,
                     checked_tag_headers(repo, tip, tags, false));
  });
}

ObjectId restore(Repository& repo, const RestoreRequest& request) {
  const ObjectId source = resolve_commit(repo, request.revision);
  const Bytes path = request.path.bytes();
  const TreeItem item = repo.objects().find_path(repo.tree_of(source), path);
  if (!item) fail_no_such_path(request.path, request.revision);
  const std::string message =
      request.message
          ? std::string(*request.message)
          : concat("Restore ", path.empty() ? "all files" : show_name(path), " to ", source.brief());
  return advance_branch(repo, request.branch, "restore", [&](const ObjectId& tip) {
    ObjectId tree = item.id;
    if (!path.empty()) {
      TreeEditor editor(repo.objects(), repo.tree_of(tip));
      editor.set(path, item);
      tree = editor.write();
    }
    const TagChanges tags =
        path.empty() ? changes_toward(repo, tip, tag_dictionary(repo.graph(), {&source, 1})) : TagChanges();
    return commit_on(repo, tip, tree, request.by, message, false, format_tag_headers(tags));
  });
}

}  // namespace branchly
