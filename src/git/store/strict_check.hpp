// Holds objects to git/object/strict.hpp. A blob is judged by the name that some tree gives it, so that waits
// until the end.
#pragma once

#include "git/store/object_store.hpp"

namespace branchly {

class StrictCheck {
 public:
  using Report = FunctionRef<void(const ObjectId& id, Bytes problem)>;

  // Notes the tree's .gitmodules and .gitattributes. What it shares with `noted_tree` is skipped.
  void note_files(ObjectFormat format, Bytes tree, Bytes noted_tree = {});
  // Once those can be read.
  void check_files(ObjectStore& store, Report report) const;

  // The same two steps, but for all of the object's problems, and they throw `invalid`.
  void require(ObjectFormat format, const Object& object);
  void finish(ObjectStore& store) const;

 private:
  IdSet modules_;
  IdSet attributes_;
};

}  // namespace branchly
