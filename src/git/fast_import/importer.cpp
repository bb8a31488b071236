#include "git/fast_import/importer.hpp"

#include "base/error.hpp"
#include "git/object/commit.hpp"

namespace branchly::fast_import {
namespace {

constexpr uint64_t kBatchBytes = 16 * kMegabyte;

[[noreturn]] void fail_wrong_type(const ObjectName& name, ObjectType actual, ObjectType expected) {
  fail_invalid(concat(in_quotes(name.text), " is a ", type_name(actual), ", not a ", type_name(expected)));
}

}  // namespace

std::map<std::string, ObjectId> Importer::refs() const {
  std::map<std::string, ObjectId> refs(tags_.begin(), tags_.end());
  for (const auto& [name, branch] : branches_) {
    if (branch.tip || branch.deleted) refs.emplace(name, branch.tip);
  }
  return refs;
}

Importer::Typed Importer::find(const ObjectName& name) {
  if (name.text.starts_with(':')) {
    const auto marked = marks_.find(name.mark);
    if (marked == marks_.end()) fail_invalid(concat("mark ", name.text, " has not been set"));
    return marked->second;
  }
  if (const auto named = branches_.find(name.text); named != branches_.end()) {
    if (!named->second.tip) fail_invalid(concat("branch ", in_quotes(name.text), " has no commit"));
    return {named->second.tip, ObjectType::commit};
  }
  if (name.text.ends_with("^0")) {
    const auto named = branches_.find(Bytes(name.text).substr(0, name.text.size() - 2));
    if (named != branches_.end() && named->second.at_checkpoint)
      return {named->second.at_checkpoint, ObjectType::commit};
  }
  const auto tagged = tags_.find(name.text);
  const ObjectId id = tagged != tags_.end() ? tagged->second : host_.resolve(name.text);
  return {id, store_.read(id).type};
}

ObjectId Importer::find_commit(const ObjectName& name) {
  Typed found = find(name);
  if (found.type == ObjectType::tag) {
    found.id = store_.peel(found.id);
    found.type = store_.read(found.id).type;
  }
  if (found.type != ObjectType::commit) fail_wrong_type(name, found.type, ObjectType::commit);
  return found.id;
}

ObjectId Importer::find_content(const Content& content, ObjectType type) {
  if (content.data) {
    if (type != ObjectType::blob) fail_invalid("a directory or a submodule cannot be given inline");
    return stage(type, content.data, kNoMark);
  }
  const ObjectName& name = content.name;
  if (name.text.starts_with(':')) {
    const Typed marked = find(name);
    if (marked.type != type) fail_wrong_type(name, marked.type, type);
    return marked.id;
  }
  const ObjectId id = ObjectId::parse(name.text, store_.format()).value_or(ObjectId());
  if (!id) {
    throw Error(ErrorCode::invalid, concat(in_quotes(name.text), " is neither a mark nor a ",
                                           format_name(store_.format()), " id"))
        .hint(
            "A stream that names objects or submodules by id needs a repository of the same object format.");
  }
  // A submodule's commit lives elsewhere.
  if (type == ObjectType::commit) return id;
  const auto actual = store_.type_of(id);
  if (!actual)
    throw Error(ErrorCode::not_found, "object " + id.hex() + " does not exist").with("oid", id.hex());
  if (*actual != type) fail_wrong_type(name, *actual, type);
  return id;
}

void Importer::store_if_full(uint64_t extra_room) {
  if (store_.staged_bytes() < kBatchBytes + extra_room) return;
  host_.store_staged();
  largest_staged_ = 0;
}

ObjectId Importer::stage(ObjectType type, const SharedBytes& content, Mark mark) {
  const ObjectId id = store_.stage(type, content);
  if (mark != kNoMark) marks_[mark] = {id, type};
  // A file can be stored as a delta only once a commit has given it a path, so a large one waits for that.
  largest_staged_ = std::max<uint64_t>(largest_staged_, content.size());
  store_if_full(type == ObjectType::blob ? 2 * largest_staged_ : 0);
  return id;
}

Importer::Branch& Importer::branch(Bytes name) {
  if (const auto known = branches_.find(name); known != branches_.end()) return known->second;
  host_.check_branch(name);
  return branches_[std::string(name)];
}

void Importer::start_from(Branch& branch, const ObjectName& start) {
  const auto named = branches_.find(start.text);
  if (named != branches_.end() && &named->second == &branch && !branch.tip) {
    throw Error(ErrorCode::invalid, concat("branch ", in_quotes(start.text), " cannot start from itself"))
        .hint("Add ^0 to its name to carry on from where the repository has it.");
  }
  const ObjectId tip = is_zero_id(start)          ? ObjectId()
                       : named != branches_.end() ? named->second.tip
                                                  : find_commit(start);
  if (tip != branch.tip) branch.notes.reset();
  branch.tip = tip;
  branch.deleted |= is_zero_id(start);
}

void Importer::blob(Mark mark, const SharedBytes& data) { stage(ObjectType::blob, data, mark); }

void Importer::tag(const TagCommand& tag) {
  const std::string ref = "refs/tags/" + tag.name;
  host_.check_branch(ref);
  const Typed target = find(tag.target);
  // Not format_tag, since the message keeps its bytes even without a final newline.
  const std::string content =
      concat("object ", target.id.hex(), "\ntype ", type_name(target.type), "\ntag ", tag.name, "\n",
             tag.tagger.empty() ? "" : concat("tagger ", tag.tagger, "\n"), "\n", tag.message.view());
  tags_[ref] = stage(ObjectType::tag, SharedBytes(content), tag.mark);
}

void Importer::reset(Bytes name, const ObjectName* from) {
  Branch& target = branch(name);
  target.tip = {};
  target.notes.reset();
  if (from == nullptr) return;
  start_from(target, *from);
  if (is_zero_id(*from)) tags_.erase(std::string(name));
}

void Importer::alias(Mark mark, const ObjectName& to) {
  const ObjectId id = find_commit(to);
  if (mark != kNoMark) marks_[mark] = {id, ObjectType::commit};
}

void Importer::checkpoint() {
  for (auto& [name, branch] : branches_) branch.at_checkpoint = branch.tip;
}

void Importer::begin_commit(const CommitHeader& header) {
  current_ = &branch(header.branch);
  header_ = header;
  merged_.clear();
  tree_.reset();
}

void Importer::from(const ObjectName& parent) { start_from(*current_, parent); }

void Importer::merge(const ObjectName& parent) { merged_.push_back(find_commit(parent)); }

CommitTree& Importer::tree() {
  // Copying a directory stages trees, and a commit may do that any number of times.
  store_if_full(2 * largest_staged_);
  if (!tree_) {
    const ObjectId& tip = current_->tip;
    const ObjectId root =
        tip ? commit_tree(store_.read(tip, ObjectType::commit).view(), store_.format()) : tip;
    tree_ = std::make_unique<CommitTree>(store_, root, current_->notes);
  }
  return *tree_;
}

void Importer::modify(Bytes path, FileMode mode, const Content& content) {
  const ObjectId id = find_content(content, type_for(mode));
  tree().put(path, {mode, id});
}

void Importer::note(const ObjectName& commit, const Content& content) {
  const ObjectId blob = is_zero_id(content.name) ? ObjectId() : find_content(content, ObjectType::blob);
  tree().set_note(find_commit(commit), blob);
}

void Importer::end_commit() {
  std::string content = concat("tree ", tree().write().hex(), "\n");
  if (current_->tip) merged_.insert(merged_.begin(), current_->tip);
  for (const ObjectId& parent : merged_) content += concat("parent ", parent.hex(), "\n");
  content += concat("author ", header_.author, "\ncommitter ", header_.committer, "\n",
                    header_.encoding.empty() ? "" : concat("encoding ", header_.encoding, "\n"), "\n",
                    header_.message.view());
  current_->notes = tree_->notes();
  current_->tip = stage(ObjectType::commit, SharedBytes(content), header_.mark);
}

}  // namespace branchly::fast_import
