#pragma once

#include <vector>

#include "base/function_ref.hpp"
#include "git/object/tree.hpp"
#include "git/text_merge/sides.hpp"

namespace branchly {

// What three trees hold under one name, whether file or directory. An entry without a mode is absent.
using TreeRow = Trio<TreeEntry>;

// Lines up three trees by name. Keep one for many directories: it reuses its memory.
class TreeRows {
 public:
  // Visits each name once. Names that are of one kind in all three trees come in tree order.
  void for_each(const Trio<SharedBytes>& contents, ObjectFormat format,
                FunctionRef<void(Bytes name, const TreeRow&)> visit);

 private:
  struct Listing {
    // Null once all are taken.
    const TreeEntry* head();
    TreeEntry take(Bytes name);

    // An entry that was taken early has lost its mode.
    std::vector<TreeEntry> entries;
    size_t at = 0;
  };

  Trio<Listing> listings_;
};

}  // namespace branchly
