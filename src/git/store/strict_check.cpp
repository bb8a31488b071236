#include "git/store/strict_check.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "git/object/hash.hpp"
#include "git/object/path.hpp"
#include "git/object/strict.hpp"

namespace branchly {
namespace {

[[noreturn]] void fail_strictly(const ObjectId& id, Bytes problem) {
  throw Error(ErrorCode::invalid, concat("object ", id.hex(), " fails fsck: ", problem))
      .with("oid", id.hex())
      .hint("The repository has fsck_objects => true, and so refuses what a strict Git would.");
}

}  // namespace

void StrictCheck::note_files(ObjectFormat format, Bytes tree, Bytes noted_tree) {
  TreeCursor old(noted_tree, format);
  for (TreeCursor at(tree, format); !at.done();) {
    check_interrupts();
    if (at.skip_shared(old)) continue;
    if (is_dot_gitmodules(at->name)) modules_.insert(at->id());
    if (at->mode != FileMode::symlink && is_dot_gitattributes(at->name)) attributes_.insert(at->id());
    while (!old.done() && compare_in_tree(*old, *at) <= 0) old.advance();
    at.advance();
  }
}

void StrictCheck::check_files(ObjectStore& store, Report report) const {
  const auto check = [&](const IdSet& ids, const char* (*problem_of)(Bytes), const char* if_no_file) {
    for (const ObjectId& id : ids) {
      const char* problem =
          store.type_of(id) == ObjectType::blob ? problem_of(store.read(id).bytes()) : if_no_file;
      if (problem != nullptr) report(id, problem);
    }
  };
  check(modules_, gitmodules_problem, "gitmodulesBlob: .gitmodules is not a file");
  check(attributes_, gitattributes_problem, "gitattributesBlob: .gitattributes is not a file");
}

void StrictCheck::require(ObjectFormat format, const Object& object) {
  if (const char* problem = strict_problem(format, object.type, object.bytes()))
    fail_strictly(hash_object(format, object.type, object.bytes()), problem);
  if (object.type == ObjectType::tree) note_files(format, object.bytes());
}

void StrictCheck::finish(ObjectStore& store) const {
  check_files(store, [](const ObjectId& id, Bytes problem) { fail_strictly(id, problem); });
}

}  // namespace branchly
