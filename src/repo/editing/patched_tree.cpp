#include "repo/editing/patched_tree.hpp"

#include <set>

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "git/diff/tree_diff.hpp"
#include "git/store/tree_editor.hpp"
#include "repo/editing/edit.hpp"

namespace branchly {
namespace {

// A patch shows a submodule as a file of this one line.
constexpr Bytes kSubmoduleLine = "Subproject commit ";

// Renames and copies read the tree as it was, and may take a name that the patch frees anywhere in it. Other
// changes build on earlier ones to the same path.
class TreePatcher {
 public:
  TreePatcher(ObjectStore& store, const ObjectId& tree, Leniency leniency)
      : store_(store), tree_(tree), original_(store, tree), leniency_(leniency) {}

  ObjectId run(std::span<const FilePatch> files) {
    for (const FilePatch& file : files) {
      if (file.kind == Kind::rename) freed_.insert(file.source);
      if (file.kind == Kind::remove) freed_.insert(choose_path(file));
    }
    for (const FilePatch& file : files) {
      check_interrupts();
      apply(file);
      // A few bytes of patch can stand for a large file.
      store_.limits().push_size.check(store_.staged_bytes());
    }
    Edit edit;
    for (const std::string& path : removed_) {
      if (!written_.contains(path)) edit.deletions.push_back(RepoPath::parse_file(path));
    }
    for (const auto& [path, item] : written_) {
      FileEdit& change = edit.files.emplace_back(FileEdit{RepoPath::parse_file(path), item});
      if (item.mode == FileMode::submodule) continue;
      change.source = item.id;
      change.executable = item.mode == FileMode::executable;
      change.symlink = item.mode == FileMode::symlink;
    }
    return apply_edit(store_, tree_, edit);
  }

 private:
  using Kind = FilePatch::Kind;

  TreeItem original(Bytes path) {
    const TreeItem item = original_.get(path);
    return item.is_directory() ? TreeItem() : item;
  }

  TreeItem current(const std::string& path) {
    if (const auto found = written_.find(path); found != written_.end()) return found->second;
    return removed_.contains(path) ? TreeItem() : original(path);
  }

  const std::string& choose_path(const FilePatch& file) {
    const auto found = std::find_if(file.paths.begin(), file.paths.end(), [&](const std::string& path) {
      return static_cast<bool>(current(path));
    });
    return file.kind == Kind::create || found == file.paths.end() ? file.paths.front() : *found;
  }

  void apply(const FilePatch& file) {
    const std::string& path = choose_path(file);
    const bool is_moved = file.kind == Kind::rename || file.kind == Kind::copy;
    const std::string& source = is_moved ? file.source : path;
    for (const std::string& name : {source, path}) RepoPath::parse_file(name);
    const bool reads_original = is_moved && original(source);
    const TreeItem before = file.kind == Kind::create ? TreeItem()
                            : reads_original          ? original(source)
                                                      : current(source);
    // `diff -u` shows a new file as a change to an empty one.
    const bool may_create =
        file.kind == Kind::create || (file.kind == Kind::modify && file.old_mode == FileMode::none &&
                                      file.hunks.size() == 1 && file.hunks[0].old_lines == 0);
    if (!before && !may_create)
      fail_to_apply(source, "the file does not exist",
                    "If the patch's names start with other directories, pass strip.");
    if (before && file.old_mode != FileMode::none && !same_kind(file.old_mode, before.mode))
      fail_to_apply(source,
                    concat("its mode is ", mode_digits(before.mode), ", not ", mode_digits(file.old_mode)));
    if ((is_moved || file.kind == Kind::create) &&
        (written_.contains(path) || (current(path) && !freed_.contains(path))))
      fail_to_apply(path, "the file exists already");

    if (file.kind == Kind::remove) {
      check_removal(file, path, before);
      written_.erase(path);
    } else {
      const TreeItem after = patched(file, source, before);
      if (file.kind == Kind::rename && !reads_original) written_.erase(source);
      written_[path] = after;
    }
    if ((file.kind == Kind::remove || file.kind == Kind::rename) && original(source)) removed_.insert(source);
  }

  SharedBytes patched_bytes(const FilePatch& file, Bytes path, const TreeItem& before) {
    const SharedBytes content = before.mode == FileMode::submodule
                                    ? SharedBytes(concat(kSubmoduleLine, before.id.hex(), "\n"))
                                : before ? store_.read(before.id, ObjectType::blob)
                                         : SharedBytes();
    return patched_content(content.view(), file, path, leniency_, store_.limits().object_size);
  }

  static bool is_named(const TreeItem& item, Bytes hex) {
    return hex.size() >= 4 && item.id.hex().starts_with(hex);
  }

  void check_removal(const FilePatch& file, Bytes path, const TreeItem& before) {
    const bool shows_content = !file.hunks.empty() || file.binary.kind > BinaryChange::Kind::unstated;
    if (!shows_content && is_named(before, file.old_id)) return;
    if (file.binary.kind == BinaryChange::Kind::unstated || patched_bytes(file, path, before).size() > 0)
      fail_to_apply(path, "the file holds more than the patch removes");
  }

  // A patch that only says "Binary files differ" will do if it names a stored blob.
  ObjectId named_result(const FilePatch& file, Bytes path, const TreeItem& before) {
    const auto id = ObjectId::parse(file.new_id, store_.format());
    if (!id || !*id || store_.type_of(*id) != ObjectType::blob) {
      throw Error(ErrorCode::invalid, "the patch leaves out the change to the binary file " + in_quotes(path))
          .with("path", path)
          .hint("Make it with git diff --binary.");
    }
    if (before && !is_named(before, file.old_id))
      fail_to_apply(path, "it is not the binary file that the patch was made from");
    return *id;
  }

  TreeItem patched(const FilePatch& file, Bytes path, const TreeItem& before) {
    const bool sets_mode = file.new_mode != FileMode::none && (!before || file.new_mode != file.old_mode);
    const FileMode mode = sets_mode ? file.new_mode : before ? before.mode : FileMode::file;
    if (before && !same_kind(before.mode, mode))
      fail_to_apply(
          path, concat("its mode is ", mode_digits(before.mode), ", and cannot become ", mode_digits(mode)));
    if (file.binary.kind == BinaryChange::Kind::unstated && mode != FileMode::submodule)
      return {mode, named_result(file, path, before)};
    if (before && file.hunks.empty() && file.binary.kind == BinaryChange::Kind::none)
      return {mode, before.id};
    const SharedBytes content = patched_bytes(file, path, before);
    if (mode != FileMode::submodule) return {mode, store_.stage(ObjectType::blob, content)};
    Bytes line = content.view();
    const auto commit = take_prefix(line, kSubmoduleLine)
                            ? ObjectId::parse(trimmed(line.substr(0, line.find("-dirty"))), store_.format())
                            : std::nullopt;
    if (!commit || !*commit)
      throw Error(ErrorCode::invalid, concat("the patch gives the submodule ", in_quotes(path), " no ",
                                             format_name(store_.format()), " id"))
          .with("path", path);
    return {mode, *commit};
  }

  ObjectStore& store_;
  ObjectId tree_;
  TreeEditor original_;
  Leniency leniency_;
  std::set<std::string> freed_;
  std::set<std::string> removed_;
  std::map<std::string, TreeItem> written_;
};

}  // namespace

ObjectId patched_tree(ObjectStore& store, const ObjectId& tree, std::span<const FilePatch> files,
                      Leniency leniency) {
  return TreePatcher(store, tree, leniency).run(files);
}

}  // namespace branchly
