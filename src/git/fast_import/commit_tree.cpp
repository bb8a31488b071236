#include "git/fast_import/commit_tree.hpp"

#include <bit>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "git/object/hash.hpp"
#include "git/object/path.hpp"

namespace branchly::fast_import {
namespace {

// Notes gain a level of two-digit directories at 256 of them, another at 65,536, and so on.
size_t note_levels(uint64_t notes) { return (std::bit_width(notes | 1) - 1) / 8; }

std::string note_path(Bytes hex, size_t levels) {
  std::string path;
  for (size_t level = 0; level < levels; ++level) path += concat(hex.substr(2 * level, 2), "/");
  return concat(path, hex.substr(2 * levels));
}

}  // namespace

CommitTree::CommitTree(ObjectStore& store, const ObjectId& root, std::optional<uint64_t> notes)
    : store_(store), editor_(std::make_unique<TreeEditor>(store, root)), notes_(notes) {}

void CommitTree::put(Bytes path, const TreeItem& item) {
  notes_.reset();
  if (item.is_directory() && item.id == empty_tree_id(store_.format())) return remove(path);
  if (path.empty() && item.is_directory()) {
    editor_ = std::make_unique<TreeEditor>(store_, item.id);
    return;
  }
  RepoPath::parse_file(path);
  if (const char* problem = entry_name_problem(path.substr(path.rfind('/') + 1), item.mode))
    fail_invalid(concat("invalid path ", in_quotes(path), ": ", problem));
  place(path, item);
}

void CommitTree::place(Bytes path, const TreeItem& item) {
  for (size_t slash = path.rfind('/'); slash != Bytes::npos; slash = path.substr(0, slash).rfind('/')) {
    const TreeItem above = editor_->get(path.substr(0, slash));
    if (!above) continue;
    if (!above.is_directory()) editor_->remove(path.substr(0, slash));
    break;
  }
  editor_->set(path, item);
}

void CommitTree::remove(Bytes path) {
  notes_.reset();
  if (path.empty()) {
    editor_ = std::make_unique<TreeEditor>(store_, ObjectId());
  } else {
    editor_->remove(path);
  }
}

TreeItem CommitTree::existing(Bytes path) {
  if (path.empty()) return {FileMode::directory, editor_->write()};
  const TreeItem item = editor_->get(path);
  if (!item) fail_invalid(concat("path ", in_quotes(path), " is not in the commit"));
  if (item.id) return item;
  // A directory has no id until its changes are written.
  editor_->write();
  return editor_->get(path);
}

void CommitTree::rename(Bytes source, Bytes destination) {
  const TreeItem item = existing(source);
  remove(source);
  put(destination, item);
}

std::vector<CommitTree::Note> CommitTree::list_notes() {
  const size_t digits = 2 * id_size(store_.format());
  std::vector<Note> notes;
  std::vector<Note> directories{{"", "", {FileMode::directory, editor_->write()}}};
  for (uint64_t paths = 0; !directories.empty();) {
    const Note directory = std::move(directories.back());
    directories.pop_back();
    const SharedBytes content = store_.read_tree(directory.item.id);
    for (TreeCursor at(content.view(), store_.format()); !at.done(); at.advance()) {
      check_interrupts();
      store_.limits().tree_paths.check(++paths);
      if (!from_hex(at->name)) continue;
      Note found{concat(directory.path, at->name), concat(directory.commit_hex, at->name), at->item()};
      if (found.commit_hex.size() == digits) {
        notes.push_back(std::move(found));
      } else if (found.commit_hex.size() < digits && at->is_directory()) {
        found.path += '/';
        directories.push_back(std::move(found));
      }
    }
  }
  return notes;
}

void CommitTree::set_note(const ObjectId& commit, const ObjectId& blob) {
  uint64_t count = notes_ ? *notes_ : list_notes().size();
  if (!first_levels_) first_levels_ = note_levels(count);
  const std::string hex = commit.hex();
  for (size_t levels = 0; levels <= note_levels(UINT32_MAX); ++levels) {
    if (editor_->remove(note_path(hex, levels))) --count;
  }
  if (blob) place(note_path(hex, note_levels(++count)), {FileMode::file, blob});
  levels_changed_ |= first_levels_ != note_levels(count);
  notes_ = count;
}

ObjectId CommitTree::write() {
  if (std::exchange(levels_changed_, false)) {
    const std::vector<Note> notes = list_notes();
    for (const Note& note : notes) {
      check_interrupts();
      editor_->remove(note.path);
      place(note_path(note.commit_hex, note_levels(notes.size())), note.item);
    }
  }
  return editor_->write();
}

}  // namespace branchly::fast_import
