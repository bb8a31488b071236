// Functions on Git LFS: large files' content, and locks on files.
#include "api/call/call.hpp"
#include "base/error.hpp"
#include "pg/storage/spool.hpp"
#include "pg/updates/file_locks.hpp"
#include "repo/lfs/large_files.hpp"
#include "repo/refs/ref_pages.hpp"

namespace branchly::api {
namespace {

ObjectId lfs_oid_argument(Call& call) {
  if (const auto oid = parse_lfs_oid(call.text("oid"))) return *oid;
  fail_invalid(in_quotes(call.text("oid")) + " is not an LFS hash, of 64 lowercase hex digits");
}

std::optional<ObjectId> optional_lfs_oid(Call& call) {
  return call.has("oid") ? std::optional(lfs_oid_argument(call)) : std::nullopt;
}

}  // namespace

BRANCHLY_FUNCTION(branchly_write_lfs, call) {
  Repository& repo = call.open_repo(Access::write);
  const auto content = pg::take_spooled(repo.settings().key, call.bytes("content"));
  return Cell::raw(write_lfs(repo, *content, optional_lfs_oid(call)).text());
}

BRANCHLY_FUNCTION(branchly_expect_lfs, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::boolean(expect_lfs(repo, {lfs_oid_argument(call), call.size("size")}));
}

BRANCHLY_FUNCTION(branchly_lfs_stream, call) {
  Repository& repo = call.open_repo(Access::read);
  return call.stream(chunks_of(open_lfs(repo, lfs_oid_argument(call)), call.range()));
}

BRANCHLY_FUNCTION(branchly_lfs_objects, call) {
  LfsStorage& lfs = call.open_repo(Access::read).lfs();
  const auto add = [](Rows& rows, const LfsInfo& object) {
    rows.add({Cell::id(object.oid), Cell::number(object.size), Cell::time(object.stored_at)});
  };
  if (const auto oid = optional_lfs_oid(call)) {
    Rows& rows = call.rows();
    if (const auto object = lfs.find(*oid)) add(rows, *object);
    return {};
  }
  return call.rows_by_steps([&lfs, add, last = ObjectId(), size = PageSize()](Rows& rows) mutable {
    size_t left = size.next();
    lfs.list(ObjectId(last), [&](const LfsInfo& object) {
      add(rows, object);
      last = object.oid;
      return --left > 0;
    });
    return left == 0;
  });
}

BRANCHLY_FUNCTION(branchly_lfs_pointers, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  for (const auto& [oid, size] : pointers_between(
           repo, call.has("want") ? std::optional(call.names("want")) : std::nullopt, call.names("have")))
    rows.add({Cell::id(oid), Cell::number(size), Cell::boolean(repo.lfs().find(oid).has_value())});
  return {};
}

BRANCHLY_FUNCTION(branchly_lock_file, call) {
  Repository& repo = call.open_repo(Access::write);
  repo.require_open();
  const pg::FileLock lock = pg::lock_file(
      repo.settings().key, RepoPath::parse_file(call.name("path")).bytes(), repo.host().actor());
  return Cell::key(lock.id);
}

BRANCHLY_FUNCTION(branchly_unlock_file, call) {
  Repository& repo = call.open_repo(Access::write);
  pg::unlock_file(repo.settings().key, RepoPath::parse_file(call.name("path")).bytes(), repo.host().actor(),
                  call.flag("force"));
  return {};
}

BRANCHLY_FUNCTION(branchly_file_locks, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const std::string caller = repo.host().actor();
  for (const pg::FileLock& lock : pg::list_file_locks(call.session().view(), repo.settings().key)) {
    rows.add({Cell::key(lock.id), Cell::name(lock.path), Cell::raw(lock.owner), Cell::time(lock.locked_at),
              Cell::boolean(lock.owner == caller)});
  }
  return {};
}

}  // namespace branchly::api
