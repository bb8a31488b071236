// The new form of each tree.
#include <deque>

#include "git/object/hash.hpp"
#include "git/rewrite/rewriter.hpp"

namespace branchly {

// Goes through one tree, and pauses at each subtree whose new id is not known yet.
class HistoryRewriter::TreeJob {
 public:
  // The jobs that are under way share `path`, which is empty or ends in a slash. It is this tree's path now.
  TreeJob(HistoryRewriter& owner, const ObjectId& id, std::string& path)
      : owner_(owner),
        id_(id),
        path_(path),
        path_length_(path.size()),
        content_(owner.store_.read_tree(id)),
        directory_(content_.size() >= kLargeTree ? directory(content_.size()) : nullptr),
        last_(directory_ != nullptr ? directory_->last : SharedBytes()),
        at_(content_.view(), owner.store_.format()),
        before_(last_.view(), owner.store_.format()),
        may_match_(may_match(owner, path_)) {}

  // Null if the tree has not been through at that path, or has been forgotten.
  static const ObjectId* known_id(HistoryRewriter& owner, Bytes path, const ObjectId& id) {
    if (!may_match(owner, path)) return owner.plain_trees_.find(id);
    const auto found = owner.directories_.find(path);
    return found != owner.directories_.end() ? found->second.new_ids.find(id) : nullptr;
  }

  // Takes the result of the job that it was waiting for.
  void resume(const ObjectId& id, uint64_t unsaved_steps) {
    subtree_id_ = id;
    unsaved_steps_ += unsaved_steps;
  }
  uint64_t unsaved_steps() const { return unsaved_steps_; }

  // False once it is through. Otherwise `waiting` has a new job, which must end first.
  bool advance(std::deque<TreeJob>& waiting) {
    while (!at_.done()) {
      check_interrupts();
      ++unsaved_steps_;
      if (!subtree_id_ && repeat_shared_edits()) continue;
      const auto id = new_id_of_entry(waiting);
      if (!id) return true;
      const auto start = position(at_, content_);
      const bool is_changed = *id != at_->id();
      at_.advance();
      if (is_changed) edits_.push_back({start, position(at_, content_), *id});
      while (!before_.done() && !at_.done() && compare_in_tree(*before_, *at_) < 0) before_.advance();
    }
    return false;
  }

  ObjectId finish() {
    ObjectId id = id_;
    if (!edits_.empty()) {
      const size_t recipes = owner_.recipes_.size();
      id = owner_.add_recipe({id_, ObjectType::tree, owner_.edits_.size(), edits_.size()},
                             owner_.edited_tree(content_.view(), edits_));
      if (owner_.recipes_.size() > recipes)
        owner_.edits_.insert(owner_.edits_.end(), edits_.begin(), edits_.end());
    }
    if (directory_ != nullptr) {
      directory_->last = content_;
      directory_->last_edits = std::move(edits_);
    }
    path_.resize(path_length_);
    if (!may_match_) {
      owner_.plain_trees_[id_] = id;
    } else if (Directory* kept = directory(0)) {
      kept->new_ids[id_] = id;
    } else {
      return id;
    }
    unsaved_steps_ = 0;
    return id;
  }

 private:
  static constexpr size_t kLargeTree = 1024;
  static constexpr uint64_t kDirectoryOverhead = 512;
  static constexpr uint64_t kFreeDirectoryBytes = 32 * kMegabyte;

  // The cache's entry for this path, or null if there is no room for one. Once the cache is full, a new entry
  // must save a step of the walk for each of its bytes. The root always gets one.
  Directory* directory(uint64_t content_size) {
    if (const auto found = owner_.directories_.find(path_); found != owner_.directories_.end())
      return &found->second;
    const uint64_t size = kDirectoryOverhead + path_.size() + content_size;
    if (owner_.directory_bytes_ + size > kFreeDirectoryBytes && unsaved_steps_ < size && !path_.empty())
      return nullptr;
    owner_.directory_bytes_ += size;
    return &owner_.directories_[path_];
  }

  static bool may_match(const HistoryRewriter& owner, Bytes path) {
    const Pathspec& paths = owner.rules_.paths;
    return paths.has_patterns() && (path.empty() || paths.may_match_under(path.substr(0, path.size() - 1)));
  }

  static uint32_t position(const TreeCursor& cursor, const SharedBytes& content) {
    return static_cast<uint32_t>(content.size() - cursor.remaining());
  }

  // The entries that are as in the last tree at this path fare as they did there.
  bool repeat_shared_edits() {
    const uint32_t start = position(at_, content_);
    const uint32_t old_start = position(before_, last_);
    if (!at_.skip_shared(before_)) return false;
    const std::vector<Edit>& old = directory_->last_edits;
    for (; next_old_ < old.size() && old[next_old_].start < position(before_, last_); ++next_old_) {
      const Edit& edit = old[next_old_];
      if (edit.start >= old_start)
        edits_.push_back({edit.start - old_start + start, edit.end - old_start + start, edit.id});
    }
    return true;
  }

  std::optional<ObjectId> new_id_of_entry(std::deque<TreeJob>& waiting) {
    const RewriteRules& rules = owner_.rules_;
    ObjectId id = at_->id();
    if (at_->is_directory()) {
      path_.erase(path_length_).append(at_->name) += '/';
      if (rules.blobs.empty() && rules.texts.is_empty() && !may_match(owner_, path_)) return id;
      const ObjectId finished = std::exchange(subtree_id_, {});
      const ObjectId* known = finished ? &finished : known_id(owner_, path_, id);
      if (known == nullptr) {
        waiting.emplace_back(owner_, id, path_);
        return std::nullopt;
      }
      // A directory that this leaves empty goes too.
      if (*known != id) id = *known == empty_tree_id(owner_.store_.format()) ? ObjectId() : *known;
    } else if (may_match_ && rules.paths.matches(path_.erase(path_length_).append(at_->name), at_->mode)) {
      if (is_blob(at_->mode)) owner_.removed_blobs_[id];
      id = {};
    } else if (is_blob(at_->mode)) {
      id = owner_.plan_blob(id);
    }
    if (id && rules.texts.occurs_in(at_->name))
      owner_.block(id_, "the text is in the name of one of this tree's entries; erase that path too");
    return id;
  }

  HistoryRewriter& owner_;
  const ObjectId id_;
  std::string& path_;
  const size_t path_length_;
  // The entries that it has visited, here and below, whose outcome the cache does not hold.
  uint64_t unsaved_steps_ = 0;
  // The new id of the subtree that it was waiting for, until it has taken that.
  ObjectId subtree_id_;
  const SharedBytes content_;
  Directory* const directory_;
  const SharedBytes last_;
  TreeCursor at_;
  TreeCursor before_;
  const bool may_match_;
  std::vector<Edit> edits_;
  size_t next_old_ = 0;
};

ObjectId HistoryRewriter::plan_tree(const ObjectId& root) {
  if (const ObjectId* known = TreeJob::known_id(*this, "", root)) return *known;
  std::string path;
  std::deque<TreeJob> waiting;
  waiting.emplace_back(*this, root, path);
  ObjectId id;
  while (!waiting.empty()) {
    if (waiting.back().advance(waiting)) continue;
    id = waiting.back().finish();
    const uint64_t unsaved_steps = waiting.back().unsaved_steps();
    waiting.pop_back();
    if (!waiting.empty()) waiting.back().resume(id, unsaved_steps);
  }
  return id;
}

std::string HistoryRewriter::edited_tree(Bytes content, std::span<const Edit> edits) const {
  std::string tree;
  tree.reserve(content.size());
  size_t copied = 0;
  for (const Edit& edit : edits) {
    const size_t kept_until = edit.id ? edit.end - edit.id.raw().size() : edit.start;
    tree.append(content.substr(copied, kept_until - copied)).append(edit.id.raw());
    copied = edit.end;
  }
  return tree.append(content.substr(copied));
}

}  // namespace branchly
