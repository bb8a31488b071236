#include "git/patch/file_diff.hpp"

namespace branchly {

ChangeStatus status_of(const FileChange& change) {
  if (!change.old_item) return ChangeStatus::added;
  if (!change.new_item) return ChangeStatus::deleted;
  if (change.is_rename()) return ChangeStatus::renamed;
  return same_kind(change.old_item.mode, change.new_item.mode) ? ChangeStatus::modified
                                                               : ChangeStatus::type_changed;
}

const char* status_name(ChangeStatus status) {
  constexpr std::array kNames{"added", "modified", "deleted", "renamed", "type_changed"};
  return kNames.at(static_cast<size_t>(status));
}

SharedBytes FileDiff::content_of(const TreeItem& item) {
  if (item.mode == FileMode::submodule) return SharedBytes(concat("Subproject commit ", item.id.hex(), "\n"));
  return item ? as_compared(store_.read(item.id, ObjectType::blob), rules_) : SharedBytes();
}

void FileDiff::fill(Section& section, const TreeItem& old_item, const TreeItem& new_item) {
  section.old_item = old_item;
  section.new_item = new_item;
  section.old_content = old_item ? old_content_.view() : "";
  section.new_content = new_item ? new_content_.view() : "";
  const Bytes old_path = change_->is_rename() ? change_->old_path : change_->path;
  section.is_binary =
      branchly::is_binary(section.old_content, attributes_.is_text(old_path, old_item.mode)) ||
      branchly::is_binary(section.new_content, attributes_.is_text(change_->path, new_item.mode));
  if (section.is_binary || section.old_content == section.new_content) {
    section.text.compare("", "");
  } else {
    section.text.compare(section.old_content, section.new_content);
  }
}

bool FileDiff::is_ignored() const {
  return rules_.ignored != Whitespace::exact && !change_->is_rename() && !is_binary_ &&
         change_->old_item.mode == change_->new_item.mode && additions_ + deletions_ == 0;
}

void FileDiff::load(const FileChange& change) {
  check_interrupts();
  change_ = &change;
  old_content_ = new_content_ = {};
  // A pack keeps the newer version whole, so reading it first leaves the older one's base in the cache.
  new_content_ = content_of(change.new_item);
  old_content_ = content_of(change.old_item);
  auto& [first, second] = sections_;
  fill(first, change.old_item, change.new_item);
  section_count_ = 1;
  is_binary_ = first.is_binary;
  additions_ = first.text.additions();
  deletions_ = first.text.deletions();
  if (status_of(change) != ChangeStatus::type_changed) return;
  // Git counts a change of type as an edit, although its patch replaces the file.
  fill(first, change.old_item, {});
  fill(second, {}, change.new_item);
  section_count_ = 2;
}

}  // namespace branchly
