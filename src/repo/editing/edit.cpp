#include "repo/editing/edit.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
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

ObjectId stored_blob(ObjectStore& store, const ObjectId& id, Bytes path) {
  const auto type = store.type_of(id);
  if (!type) {
    fail_change(ErrorCode::not_found, "write", path, "object " + id.hex() + " does not exist",
                "Store it with branchly_write_blob.");
  }
  if (type != ObjectType::blob)
    fail_change(ErrorCode::invalid, "write", path, concat("object ", id.hex(), " is a ", type_name(*type)));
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

// New content has no mode yet.
TreeItem source_item(ObjectStore& store, TreeEditor& tree, const FileEdit& change) {
  if (const auto* move = std::get_if<FileEdit::MoveFrom>(&change.source))
    return existing(tree, move->path, "move");
  if (std::holds_alternative<std::monostate>(change.source))
    return existing(tree, change.path, "set the mode of");
  const auto* content = std::get_if<SharedBytes>(&change.source);
  return {{},
          content != nullptr ? store.stage(ObjectType::blob, *content)
                             : stored_blob(store, std::get<ObjectId>(change.source), change.path.bytes())};
}

// Runs after deletions and moves, so that new content takes the mode of the file that it really replaces.
void write_item(ObjectStore& store, TreeEditor& tree, const FileEdit& change, TreeItem item,
                FunctionRef<void(const Error&)> warn) {
  const Bytes path = change.path.bytes();
  const TreeItem there = tree.get(path);
  const bool was_link = item.mode == FileMode::symlink;
  if (item.mode == FileMode::none) item.mode = is_blob(there.mode) ? there.mode : FileMode::file;
  item.mode = chosen_mode(change, item.mode);
  if (const char* problem = entry_name_problem(path.substr(path.rfind('/') + 1), item.mode)) {
    fail_change(ErrorCode::invalid, "write", path, problem);
  }
  if (there.is_directory() || (there && item.is_directory())) {
    fail_change(ErrorCode::invalid, "write", path,
                there.is_directory() ? "it is a directory" : "it is a file",
                "Delete it in the same commit to replace it.");
  }
  if (item.mode == FileMode::symlink && !was_link && item != there)
    check_link(store, path, item.id, change.symlink.has_value());
  if (const auto* move = std::get_if<FileEdit::MoveFrom>(&change.source); move != nullptr && there) {
    warn(Error(ErrorCode::exists,
               concat("moving ", in_quotes(move->path.bytes()), " replaces the file ", in_quotes(path)))
             .with("path", path)
             .hint("Delete it in the same commit to say that you mean to."));
  }
  tree.set(path, item);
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
    if (const auto* move = std::get_if<FileEdit::MoveFrom>(&change.source)) editor.remove(move->path.bytes());
  }
  for (const auto& [path, write] : writes) {
    check_interrupts();
    write_item(store, editor, *write.first, write.second, warn);
  }
  return editor.write();
}

}  // namespace branchly
