// Functions on packs and bundles, and the check of what is stored.
#include "repo/transport/transfer.hpp"

#include "api/call/call.hpp"
#include "base/error.hpp"
#include "pg/storage/spool.hpp"
#include "repo/maintenance/fsck.hpp"

namespace branchly::api {
namespace {

std::unique_ptr<ChunkStream> start_export(Call& call, bool bundle) {
  Repository& repo = call.open_repo(Access::read);
  return export_objects(repo, {call.has("want") ? std::optional(call.names("want")) : std::nullopt,
                               call.names("have"), bundle});
}

Result whole(ChunkStream& chunks, const char* alternative) {
  std::string bytes;
  while (chunks.next(bytes)) {
    if (bytes.size() > pg::kLargestValue.maximum) {
      throw Error(ErrorCode::limit, "the result is too large for one bytea")
          .with("maximum", pg::kLargestValue.maximum)
          .hint(concat("Use ", alternative, "."));
    }
    // Doubling once more near the limit would hold the result three times over.
    if (bytes.size() > pg::kLargestValue.maximum / 4) bytes.reserve(pg::kLargestValue.maximum);
  }
  return Cell::raw(bytes);
}

}  // namespace

BRANCHLY_FUNCTION(branchly_pack, call) { return whole(*start_export(call, false), "branchly_pack_stream"); }
BRANCHLY_FUNCTION(branchly_pack_stream, call) { return call.stream(start_export(call, false)); }
BRANCHLY_FUNCTION(branchly_bundle, call) {
  return whole(*start_export(call, true), "branchly_bundle_stream");
}
BRANCHLY_FUNCTION(branchly_bundle_stream, call) { return call.stream(start_export(call, true)); }

BRANCHLY_FUNCTION(branchly_feed, call) {
  // It writes no table, so it need not hold up maintenance while a slow client sends.
  const pg::Session& session = call.open_session(call.repo_name(), Access::write, pg::Session::Intent::read);
  const pg::Fed kind = call.flag("lfs")           ? pg::Fed::lfs
                       : call.flag("fast_import") ? pg::Fed::fast_import
                                                  : pg::Fed::pack;
  return Cell::number(pg::spool_chunk(session.record().settings.key, call.bytes("chunk"), kind));
}

BRANCHLY_FUNCTION(branchly_unpack, call) {
  Repository& repo = call.open_repo_for_import();
  return Cell::number(unpack(repo, *pg::take_spooled(repo.settings().key, call.bytes("pack"))));
}

BRANCHLY_FUNCTION(branchly_unbundle, call) {
  Repository& repo = call.open_repo_for_import();
  return Cell::number(
      unbundle(repo, *pg::take_spooled(repo.settings().key, call.bytes("bundle")), call.flag("force")));
}

BRANCHLY_FUNCTION(branchly_fsck, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  fsck(repo, [&](const Problem& problem) {
    rows.add({Cell::raw(problem.kind), Cell::name(problem.name), Cell::prose(problem.description)});
  });
  for (const pg::Hook& hook : call.session().hooks(call.session().view())) {
    if (pg::can_run(hook)) continue;
    rows.add(
        {Cell::raw("hook"), Cell::raw(hook.qualified_name()),
         Cell::prose(concat("it refuses every update, since ", pg::kHookCannotRun, ". ", pg::kHookRemedy))});
  }
  return {};
}

}  // namespace branchly::api
