#include "cli/db/large_files.hpp"

#include "base/text.hpp"

namespace branchly::cli::db {

std::vector<LfsPointer> LargeFiles::list(const Parameter& wants, const Parameter& haves, bool is_stored) {
  std::vector<LfsPointer> objects;
  if (!extension_.has_lfs()) return objects;
  database_.stream(
      concat("SELECT oid, size::text FROM ", extension_.qualified("branchly_lfs_pointers($1, $2, $3)"),
             " WHERE is_stored = $4"),
      {repo_, wants, haves, is_stored ? "true" : "false"}, [&](const Row& row) {
        objects.push_back({parse_lfs_oid(row[0]).value_or(ObjectId()), parse_decimal(row[1]).value_or(0)});
      });
  return objects;
}

uint64_t LargeFiles::count() {
  if (!extension_.has_lfs()) return 0;
  return database_.number("SELECT count(*)::text FROM " + extension_.qualified("branchly_lfs_objects($1)"),
                          {repo_});
}

void LargeFiles::expect(const LfsPointer& object) {
  database_.exec(extension_.select("branchly_expect_lfs($1, $2, $3)"),
                 {repo_, object.oid.hex(), std::to_string(object.size)});
}

void LargeFiles::write(const LfsPointer& object, ByteSource& content) {
  content.copy(0, content.size(), [&](Bytes piece) {
    database_.exec(extension_.select("branchly_feed($1, $2, lfs => true)"), {repo_, Bytea{piece}});
  });
  database_.exec(extension_.select("branchly_write_lfs($1, '', $2)"), {repo_, object.oid.hex()});
}

void LargeFiles::read(const LfsPointer& object, ByteSink sink) {
  database_.stream(extension_.select("branchly_lfs_stream($1, $2)"), {repo_, object.oid.hex()},
                   [&](const Row& row) { sink(row[0]); });
}

}  // namespace branchly::cli::db
