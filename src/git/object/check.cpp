#include "git/object/check.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "git/object/commit.hpp"
#include "git/object/path.hpp"

namespace branchly {
namespace {

[[noreturn]] void fail_entry(Bytes name, Bytes problem) {
  throw Error(ErrorCode::invalid, concat("invalid tree entry ", in_quotes(name), ": ", problem))
      .with("name", name);
}

void check_order(Bytes content, ObjectFormat format) {
  // File "a" and directory "a" need not be neighbours: "a.txt" sorts between them. These are the files,
  // each a prefix of the next, whose twin could still come.
  std::vector<Bytes> open_files;
  TreeEntry previous;
  for (TreeCursor at(content, format); !at.done(); previous = *at, at.advance()) {
    check_interrupts();
    while (!open_files.empty() && !at->name.starts_with(open_files.back())) open_files.pop_back();
    if (at->name == previous.name || (!open_files.empty() && open_files.back() == at->name)) {
      fail_entry(at->name, "the tree holds it twice");
    }
    if (compare_in_tree(previous, *at) > 0) fail_entry(at->name, "the tree is not sorted");
    if (!at->is_directory()) open_files.push_back(at->name);
  }
}

void check_tree(Bytes content, Bytes checked, ObjectFormat format, LinkVisitor link) {
  // Entries matched in sequence with a sorted tree are sorted, so only a new name calls for a full check.
  bool has_new_name = false;
  TreeCursor old(checked, format);
  for (TreeCursor at(content, format); !at.done();) {
    check_interrupts();
    if (at.skip_shared(old)) continue;
    const int order = old.done() ? -1 : compare_in_tree(*at, *old);
    if (order > 0) {
      old.advance();
      continue;
    }
    if (order < 0 || at->name != old->name || at->mode != old->mode) {
      has_new_name = true;
      if (const char* problem = entry_name_problem(at->name, at->mode)) fail_entry(at->name, problem);
    }
    if (at->mode != FileMode::submodule) link(at->id(), type_for(at->mode));
    at.advance();
    if (order == 0) old.advance();
  }
  if (has_new_name) check_order(content, format);
}

}  // namespace

void check_object(ObjectFormat format, ObjectType type, Bytes content, LinkVisitor link, Bytes checked_tree) {
  if (type == ObjectType::tree) {
    check_tree(content, checked_tree, format, link);
  } else {
    for_each_link(format, type, content, link);
  }
}

void for_each_link(ObjectFormat format, ObjectType type, Bytes content, LinkVisitor link) {
  if (type == ObjectType::commit) {
    const CommitView commit = parse_commit(content, format);
    link(commit.tree, ObjectType::tree);
    for (const ObjectId& parent : commit.parents) link(parent, ObjectType::commit);
  } else if (type == ObjectType::tag) {
    const TagView tag = parse_tag(content, format);
    link(tag.target, tag.target_type);
  } else if (type == ObjectType::tree) {
    for (TreeCursor at(content, format); !at.done(); at.advance()) {
      if (at->mode != FileMode::submodule) link(at->id(), type_for(at->mode));
    }
  }
}

}  // namespace branchly
