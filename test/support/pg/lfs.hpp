// Debian's git-lfs, as the oracle for pointers and as the client.
#pragma once

#include "base/bytes.hpp"
#include "support/pg/gateway.hpp"

namespace branchly::test {

inline void use_lfs(const GitRepo& repo) {
  repo.git({"lfs", "install", "--local"});
  repo.git({"config", "lfs.transfer.maxretries", "1"});
  repo.write(".gitattributes", "*.bin filter=lfs diff=lfs merge=lfs -text\n");
}

inline std::string lfs_oid(const std::string& content) {
  return output_of({"sha256sum"}, {content}).substr(0, 64);
}

// A clone in which git-lfs has put the content in the pointers' place.
inline GitRepo clone_with_lfs(const std::string& url) {
  return GitRepo::clone(
      url, {"-c", "filter.lfs.process=git-lfs filter-process", "-c", "filter.lfs.required=true"});
}

inline void commit_lfs(Connection& db, const std::string& repo, const std::string& path,
                       const std::string& content) {
  db.exec(
      "SELECT branchly_commit($1, 'Add', jsonb_build_object($2::text, branchly_write_lfs($1, $3), "
      "'.gitattributes', "
      "E'*.bin filter=lfs diff=lfs merge=lfs -text\\n'))",
      repo, path, Bytea{content});
}

inline std::string read_lfs(Connection& db, const std::string& repo, const std::string& path) {
  return db.value("SELECT branchly_read($1, $2, lfs => true)", repo, path);
}

// How many pages belong to no pack.
inline int64_t lfs_pages(Connection& db) {
  return db.number(
      "SELECT count(*) FROM branchly.pages WHERE pack_id NOT IN (SELECT pack_id FROM branchly.packs)");
}

}  // namespace branchly::test
