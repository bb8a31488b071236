#include "repo/editing/edit.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "git/object/hash.hpp"
#include "git/store/tree_editor.hpp"

namespace branchly {
namespace {

[[noreturn]] void fail_change(ErrorCode code, Bytes verb, Bytes path, Bytes problem, std::string hint = {}) {
  throw Error(code, concat("cannot ", verb, " ", in_quotes(path), ": ", problem))
      .with("path", path)
      .hint(std::move(hint));
}

TreeItem existing(TreeEditor& tree, const RepoPath& path, Bytes verb) {
  const TreeItem item = tree.get(path.bytes());
  if (!item) fail_change(ErrorCode::not_found, verb, path.bytes(), "it does not exist");
  return item;
}

ObjectId stored_object(ObjectStore& store, const ObjectId& id, ObjectType wanted, Bytes path) {
  const auto type = store.type_of(id);
  if (!type) {
    fail_change(ErrorCode::not_found, "write", path, "object " + id.hex() + " does not exist",
                wanted == ObjectType::blob ? "Store it with branchly_write_blob." : "");
  }
  if (type != wanted) {
    fail_change(
        ErrorCode::invalid, "write", path, concat("object ", id.hex(), " is a ", type_name(*type)),
        R"(A file's id goes under "oid", a directory's under "tree", and a commit's under "submodule".)");
  }
  return id;
}

FileMode chosen_mode(const FileEdit& change, FileMode mode) {
  if (!change.executable && !change.symlink) return mode;
  if (!is_blob(mode))
    fail_change(ErrorCode::invalid, "set the mode of", change.path.bytes(), "it is not a file");
  if (change.executable == true && change.symlink == true) {
    fail_change(ErrorCode::invalid, "write", change.path.bytes(), "a symbolic link cannot be executable");
  }
  if (change.symlink.value_or(mode == FileMode::symlink && change.executable != true))
    return FileMode::symlink;
  return change.executable.value_or(mode == FileMode::executable) ? FileMode::executable : FileMode::file;
}

// New content has no mode yet, unless it takes that of a file that is moved.
TreeItem source_item(ObjectStore& store, TreeEditor& tree, const FileEdit& change) {
  const Bytes path = change.path.bytes();
  const TreeItem moved = change.move_from ? existing(tree, *change.move_from, "move") : TreeItem();
  if (std::holds_alternative<std::monostate>(change.source))
    return moved ? moved : existing(tree, change.path, "set the mode of");
  if (const auto* item = std::get_if<TreeItem>(&change.source)) {
    if (item->is_directory()) stored_object(store, item->id, ObjectType::tree, path);
    return *item;
  }
  if (moved && !is_blob(moved.mode))
    fail_change(ErrorCode::invalid, "write", path, "what is moved there is not a file");
  const auto* content = std::get_if<SharedBytes>(&change.source);
  return {moved.mode, content != nullptr
                          ? store.stage(ObjectType::blob, *content)
                          : stored_object(store, std::get<ObjectId>(change.source), ObjectType::blob, path)};
}

// Runs after deletions and moves, so that new content takes the mode of the file that it really replaces.
void write_item(ObjectStore& store, TreeEditor& tree, const FileEdit& change, TreeItem item,
                FunctionRef<void(const Error&)> warn) {
  const Bytes path = change.path.bytes();
  const TreeItem there = tree.get(path);
  const bool was_link =
      item.mode == FileMode::symlink && std::holds_alternative<std::monostate>(change.source);
  if (item.mode == FileMode::none) item.mode = is_blob(there.mode) ? there.mode : FileMode::file;
  item.mode = chosen_mode(change, item.mode);
  if (const char* problem = entry_name_problem(path.substr(path.rfind('/') + 1), item.mode)) {
    fail_change(ErrorCode::invalid, "write", path, problem);
  }
  const bool replaces_directory =
      there.is_directory() && item.is_directory() && std::holds_alternative<TreeItem>(change.source);
  if (!replaces_directory && (there.is_directory() || (there && item.is_directory()))) {
    fail_change(ErrorCode::invalid, "write", path,
                there.is_directory() ? "it is a directory" : "it is a file",
                "Delete it in the same commit to replace it.");
  }
  if (item.mode == FileMode::symlink && !was_link && item != there)
    check_link(store, path, item.id, change.symlink.has_value());
  if (change.move_from && there) {
    warn(Error(ErrorCode::exists, concat("moving ", in_quotes(change.move_from->bytes()),
                                         " replaces the file ", in_quotes(path)))
             .with("path", path)
             .hint("Delete it in the same commit to say that you mean to."));
  }
  // Git keeps no empty directory.
  if (item.is_directory() && item.id == empty_tree_id(store.format())) {
    tree.remove(path);
  } else {
    tree.set(path, item);
  }
}

}  // namespace

void check_link(ObjectStore& store, Bytes path, const ObjectId& content, bool asked) {
  const SharedBytes target = store.read(content, ObjectType::blob);
  const char* problem = link_target_problem(target.view());
  if (!asked && target.view().find('\n') != Bytes::npos)
    problem = "it is a symbolic link, and the content is no path";
  if (problem != nullptr)
    fail_change(ErrorCode::invalid, "write", path, problem,
                R"(Write to the file that the link names, or make this a file with "symlink": false.)");
}

void check_preconditions(ObjectStore& store, const ObjectId& tree, const Edit& edit) {
  if (edit.preconditions.empty()) return;
  TreeEditor files(store, tree);
  for (const auto& [path, expected] : edit.preconditions) {
    check_interrupts();
    const ObjectId actual = files.get(path.bytes()).id;
    if (actual == expected) continue;
    const auto shown = [](const ObjectId& id) { return id ? id.brief() : "absent"; };
    throw Error(ErrorCode::stale_ref,
                concat("path ", in_quotes(path.bytes()), " is ", shown(actual), ", not ", shown(expected)))
        .with("path", path.bytes())
        .with("expected", expected)
        .with("actual", actual)
        .hint("Someone else changed it. Read it again, and retry.");
  }
}

ObjectId apply_edit(ObjectStore& store, const ObjectId& tree, const Edit& edit,
                    FunctionRef<void(const Error&)> warn) {
  store.limits().commit_files.check(edit.files.size() + edit.deletions.size());
  TreeEditor editor(store, tree);
  // By path, so that a directory is moved into place before files are written into it.
  std::map<Bytes, std::pair<const FileEdit*, TreeItem>> writes;
  for (const FileEdit& change : edit.files) {
    check_interrupts();
    if (!writes.emplace(change.path.bytes(), std::pair(&change, source_item(store, editor, change))).second) {
      fail_change(ErrorCode::invalid, "write", change.path.bytes(), "it is given twice");
    }
  }
  for (const RepoPath& path : edit.deletions) {
    if (path.is_root()) fail_invalid("cannot delete the root directory: name the files or directories in it");
    existing(editor, path, "delete");
  }

  for (const RepoPath& path : edit.deletions) editor.remove(path.bytes());
  for (const FileEdit& change : edit.files) {
    if (change.move_from) editor.remove(change.move_from->bytes());
  }
  for (const auto& [path, write] : writes) {
    check_interrupts();
    write_item(store, editor, *write.first, write.second, warn);
  }
  return editor.write();
}

}  // namespace branchly
