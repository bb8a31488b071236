// A conflict's versions are shown with `\xNN` for each byte that a text column cannot hold. When that text
// comes back as a resolution, those stand for their bytes again.
#pragma once

#include "git/merge/conflict.hpp"
#include "git/store/object_store.hpp"

namespace branchly {

struct EditedText {
  std::string text;
  // How the caller is shown bytes, as UTF-8.
  std::string (*show)(Bytes);
};

// An escape that the versions themselves spell out stays as it is. Throws `invalid` for one that they hold
// both ways, on a line that is in none of them.
SharedBytes restore_shown_bytes(ObjectStore& store, const Conflict& conflict, const EditedText& edited);

}  // namespace branchly
