// The three functions from which Git's smart HTTP protocol is served.
#include "api/call/call.hpp"
#include "pg/storage/spool.hpp"
#include "repo/transport/advertise.hpp"
#include "repo/transport/receive_pack.hpp"
#include "repo/transport/upload_pack.hpp"

namespace branchly::api {

BRANCHLY_FUNCTION(branchly_advertise, call) {
  call.text("service");
  const auto service = static_cast<Service>(call.choice("service", {"git-upload-pack", "git-receive-pack"}));
  // Git asks for credentials when this is refused, and so before it sends a pack.
  const Access access = service == Service::upload_pack ? Access::read : Access::write;
  Repository& repo = call.open_session(call.repo_name(), access, pg::Session::Intent::read).repo();
  return Cell::raw(advertise(repo, service, protocol_version(call.optional_text("protocol").value_or(""))));
}

BRANCHLY_FUNCTION(branchly_upload_pack, call) {
  Repository& repo = call.open_repo(Access::read);
  MemorySource request(call.bytes("request"));
  return call.stream(upload_pack(repo, request));
}

BRANCHLY_FUNCTION(branchly_receive_pack, call) {
  Repository& repo = call.open_repo_for_import();
  return Cell::raw(receive_pack(repo, *pg::take_spooled(repo.settings().key, call.bytes("request"))));
}

}  // namespace branchly::api
