// Turns a stream's commands into objects.
#pragma once

#include <map>
#include <unordered_map>

#include "git/fast_import/commit_tree.hpp"
#include "git/fast_import/parser.hpp"

namespace branchly::fast_import {

// What an import needs from the repository around its objects.
class ImportHost {
 public:
  virtual ~ImportHost() = default;

  // Throws `invalid` if the stream may not use this name for a branch.
  virtual void check_branch(Bytes name) = 0;
  // A revision of the repository as it was before the import. Throws if there is none.
  virtual ObjectId resolve(Bytes revision) = 0;
  // Stores all that is staged, and frees its memory.
  virtual void store_staged() = 0;
};

// It moves no ref. Beside a batch of staged objects, it holds only the marks and the branches.
class Importer final : public Handler {
 public:
  Importer(ObjectStore& store, ImportHost& host) : store_(store), host_(host) {}

  // Where the stream leaves each ref. No id stands for one that it deletes.
  std::map<std::string, ObjectId> refs() const;

  void blob(Mark mark, const SharedBytes& data) override;
  void tag(const TagCommand& tag) override;
  void reset(Bytes name, const ObjectName* from) override;
  void alias(Mark mark, const ObjectName& to) override;
  void checkpoint() override;
  void begin_commit(const CommitHeader& header) override;
  void end_commit() override;
  void from(const ObjectName& parent) override;
  void merge(const ObjectName& parent) override;
  void modify(Bytes path, FileMode mode, const Content& content) override;
  void remove(Bytes path) override { tree().remove(path); }
  void copy(Bytes source, Bytes destination) override { tree().copy(source, destination); }
  void rename(Bytes source, Bytes destination) override { tree().rename(source, destination); }
  void note(const ObjectName& commit, const Content& content) override;

 private:
  struct Branch {
    ObjectId tip;
    // What "name^0" means once a checkpoint has passed.
    ObjectId at_checkpoint;
    // How many notes the tip holds, if they have been counted.
    std::optional<uint64_t> notes;
    bool deleted = false;
  };
  struct Typed {
    ObjectId id;
    ObjectType type = ObjectType::blob;
  };

  Branch& branch(Bytes name);
  void start_from(Branch& branch, const ObjectName& start);
  CommitTree& tree();
  ObjectId stage(ObjectType type, const SharedBytes& content, Mark mark);
  void store_if_full(uint64_t extra_room);

  Typed find(const ObjectName& name);
  ObjectId find_commit(const ObjectName& name);
  ObjectId find_content(const Content& content, ObjectType type);
  bool is_zero_id(const ObjectName& name) const { return name.text == ObjectId().hex(store_.format()); }

  ObjectStore& store_;
  ImportHost& host_;
  std::unordered_map<Mark, Typed> marks_;
  std::map<std::string, Branch, std::less<>> branches_;
  // Annotated tags by full name. They win over a branch of the same name.
  std::map<std::string, ObjectId, std::less<>> tags_;
  // In bytes, among the objects that are not stored yet.
  uint64_t largest_staged_ = 0;

  // The commit under way.
  CommitHeader header_;
  Branch* current_ = nullptr;
  std::vector<ObjectId> merged_;
  std::unique_ptr<CommitTree> tree_;
};

}  // namespace branchly::fast_import
