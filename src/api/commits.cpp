// Functions that write files.
#include "api/arguments/requests.hpp"
#include "api/call/call.hpp"
#include "base/charset.hpp"

namespace branchly::api {

BRANCHLY_FUNCTION(branchly_commit, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(commit(repo, commit_request(call, repo, "branch", call.text("message"))));
}

BRANCHLY_FUNCTION(branchly_apply, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(apply_patch(repo, patch_request(call, repo, "branch", call.text_or_bytes("patch"))));
}

BRANCHLY_FUNCTION(branchly_restore, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(restore(repo, {.branch = call.branch_target(repo, "branch"),
                                 .path = RepoPath::parse(call.name("path")),
                                 .revision = call.name("rev"),
                                 .message = call.optional_text("message"),
                                 .by = call.authorship(),
                                 .missing_ok = call.flag("missing_ok")}));
}

BRANCHLY_FUNCTION(branchly_write_blob, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(repo.store_blob(call.bytes("content")));
}

BRANCHLY_FUNCTION(branchly_write_text, call) {
  Repository& repo = call.open_repo(Access::write);
  const Bytes text = call.text("content");
  const auto encoding = call.optional_text("encoding");
  return Cell::id(encoding ? repo.store_blob(encode_text(text, *encoding, "the text"))
                           : repo.store_blob(text));
}

}  // namespace branchly::api
