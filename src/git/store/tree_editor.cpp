#include "git/store/tree_editor.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"

namespace branchly {

TreeEditor::TreeEditor(ObjectStore& store, const ObjectId& root) : store_(store) { open(root, nullptr); }

TreeItem TreeEditor::Directory::get(Bytes name) const {
  if (const auto change = changes.find(name); change != changes.end()) {
    const Directory* child = change->second.opened;
    if (child == nullptr) return change->second.item;
    if (child->dirty) return child->count == 0 ? TreeItem() : TreeItem{FileMode::directory, {}};
    return child->count == 0 ? change->second.item : TreeItem{FileMode::directory, child->id};
  }
  for (const FileMode mode : {FileMode::file, FileMode::directory}) {
    const auto found =
        std::lower_bound(entries.begin(), entries.end(), TreeEntry{mode, name, {}},
                         [](const auto& a, const auto& b) { return compare_in_tree(a, b) < 0; });
    if (found != entries.end() && found->name == name) return found->item();
  }
  return {};
}

TreeEditor::Directory& TreeEditor::open(const ObjectId& id, Directory* parent) {
  Directory& directory = directories_.emplace_back();
  directory.id = id;
  directory.parent = parent;
  directory.content = store_.read_tree(id);
  for (TreeCursor at(directory.content.view(), store_.format()); !at.done(); at.advance()) {
    directory.entries.push_back(*at);
  }
  directory.count = directory.entries.size();
  return directory;
}

TreeEditor::Directory* TreeEditor::descend(Bytes& path, bool create) {
  const Bytes whole = path;
  store_.limits().tree_depth.check(static_cast<uint64_t>(std::count(path.begin(), path.end(), '/')));
  Directory* directory = &directories_.front();
  while (path.find('/') != Bytes::npos) {
    check_interrupts();
    const Bytes name = take_until(path, '/');
    const auto change = directory->changes.find(name);
    if (change != directory->changes.end() && change->second.opened != nullptr) {
      directory = change->second.opened;
      continue;
    }
    const TreeItem item = directory->get(name);
    if (!item.is_directory() && !create) return nullptr;
    if (item && !item.is_directory()) {
      const Bytes file = whole.substr(0, whole.size() - path.size() - 1);
      throw Error(ErrorCode::invalid,
                  concat("cannot write ", in_quotes(whole), ": ", in_quotes(file), " is a file"))
          .with("path", whole)
          .hint("Delete the file in the same commit to replace it with a directory.");
    }
    Directory* child = &open(item.id, directory);
    directory->changes[std::string(name)] = {item, child};
    directory = child;
  }
  return directory;
}

void TreeEditor::assign(Directory& directory, Bytes name, const TreeItem& item) {
  bool was_there = static_cast<bool>(directory.get(name));
  bool is_there = static_cast<bool>(item);
  directory.changes[std::string(name)] = {item, nullptr};
  for (Directory* at = &directory; at != nullptr; at = at->parent) {
    const size_t count = at->count + (is_there ? 1 : 0) - (was_there ? 1 : 0);
    // An empty tree that was stored as an entry counts for its parent until something under it changes.
    was_there = at->count > 0 || (!at->dirty && at->id);
    is_there = count > 0;
    at->count = count;
    at->dirty = true;
  }
}

TreeItem TreeEditor::get(Bytes path) {
  const Directory* directory = descend(path, false);
  return directory == nullptr ? TreeItem() : directory->get(path);
}

void TreeEditor::set(Bytes path, const TreeItem& item) {
  Directory* directory = descend(path, true);
  assign(*directory, path, item);
}

bool TreeEditor::remove(Bytes path) {
  Directory* directory = descend(path, false);
  if (directory == nullptr || !directory->get(path)) return false;
  assign(*directory, path, {});
  return true;
}

std::string TreeEditor::serialize(const Directory& directory) {
  std::vector<TreeEntry> changed;
  for (const auto& [name, change] : directory.changes) {
    if (change.opened != nullptr && change.opened->dirty) {
      if (change.opened->count > 0) changed.push_back({FileMode::directory, name, change.opened->id.raw()});
    } else if (change.item) {
      changed.push_back({change.item.mode, name, change.item.id.raw()});
    }
  }
  std::sort(changed.begin(), changed.end(),
            [](const auto& a, const auto& b) { return compare_in_tree(a, b) < 0; });

  std::string content;
  content.reserve(directory.content.size() + 64 * changed.size());
  const auto append = [&](const TreeEntry& entry) {
    append_entry(content, entry.mode, entry.name, entry.raw_id);
  };
  auto next = changed.begin();
  for (const TreeEntry& entry : directory.entries) {
    while (next != changed.end() && compare_in_tree(*next, entry) < 0) append(*next++);
    if (!directory.changes.contains(entry.name)) append(entry);
  }
  std::for_each(next, changed.end(), append);
  return content;
}

ObjectId TreeEditor::write() {
  for (auto at = directories_.rbegin(); at != directories_.rend(); ++at) {
    check_interrupts();
    if (at->dirty || !at->id) at->id = store_.stage(ObjectType::tree, serialize(*at));
  }
  const ObjectId root = directories_.front().id;
  directories_.clear();
  open(root, nullptr);
  return root;
}

}  // namespace branchly
