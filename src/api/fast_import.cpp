// The function that takes in a fast-import stream.
#include "repo/transport/fast_import.hpp"

#include "api/call/call.hpp"
#include "pg/storage/spool.hpp"

namespace branchly::api {

BRANCHLY_FUNCTION(branchly_fast_import, call) {
  Repository& repo = call.open_repo_for_import();
  return Cell::number(import_stream(repo, *pg::take_spooled(repo.settings().key, call.bytes("stream")),
                                    call.flag("force"), call.object_format()));
}

}  // namespace branchly::api
