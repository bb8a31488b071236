// A note's path is the id of its object, perhaps cut into directories, so it changes with the format.
#include "git/convert/converter.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/commit.hpp"
#include "git/store/tree_editor.hpp"
#include "git/store/tree_walk.hpp"

namespace branchly {

ObjectId FormatConverter::notes_tree(const ObjectId& old_parent_tree, const ObjectId& old_tree,
                                     const ObjectId& parent_tree) {
  TreeEditor editor(target_, parent_tree);
  walk_changes(
      source_, old_parent_tree, old_tree, [&](Bytes old_path, const TreeItem& before, const TreeItem& item) {
        if (before.is_directory() || item.is_directory()) return Walk::enter;
        std::string path(old_path);
        std::erase(path, '/');
        if (const auto noted = ObjectId::parse(path, source_.format())) {
          path = note_path_like(old_path, new_id(*noted));
        } else {
          path = old_path;
        }
        if (path.empty()) {
          losses_.stray_notes += before ? 0 : 1;
        } else if (is_blob(item.mode)) {
          editor.set(path,
                     {item.mode, target_.stage(ObjectType::blob, source_.read(item.id, ObjectType::blob))});
        } else if (!editor.get(path).is_directory()) {
          editor.remove(path);
        }
        return Walk::skip;
      });
  return editor.write();
}

ObjectId FormatConverter::store_notes(const ObjectId& tip) {
  CommitGraph graph(source_);
  const std::vector<CommitRef> commits = commit_range(graph, std::array{graph.ref(tip)}, {}).commits;
  // Of these commits and their root trees.
  IdMap<ObjectId> converted;
  for (auto commit = commits.rbegin(); commit != commits.rend(); ++commit) {
    const auto parents = graph.parents(*commit);
    const ObjectId parent_tree = parents.empty() ? ObjectId() : graph.tree(parents.front());
    const ObjectId tree = notes_tree(parent_tree, graph.tree(*commit), ObjectId(converted[parent_tree]));
    converted[graph.tree(*commit)] = tree;
    const ObjectId id = graph.id(*commit);
    const std::string content = rewritten_headers(
        id, source_.read(id), [&](const ObjectId& link) { return converted[link]; }, losses_);
    converted[id] = target_.stage(ObjectType::commit, Bytes(content));
    target_.persist_all();
  }
  return converted[tip];
}

}  // namespace branchly
