#include "storage/adapter.hpp"

#include "base/error.hpp"

namespace branchly {

void fail_ref_clash(Bytes name, Bytes existing) {
  throw Error(ErrorCode::exists,
              concat("cannot create ", in_quotes(name), " while ", in_quotes(existing), " exists"))
      .with("ref", name)
      .with("existing", existing)
      .hint("A ref's name cannot also be a directory of other refs.");
}

}  // namespace branchly
