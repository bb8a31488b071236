#include <gtest/gtest.h>

#include <filesystem>

#include "support/pg/database.hpp"
#include "support/temp_dir.hpp"

namespace branchly::test::contract_test {

namespace fs = std::filesystem;

TEST(PgAdapter, KeepsTheStorageContractAtEveryIsolationLevel) {
  // The server's user may be unable to read the checkout.
  const TempDir readable;
  const std::string module = readable / "contract.so";
  fs::copy_file("build/release/contract.so", module);
  for (const std::string& path : {readable.path(), module})
    fs::permissions(path, fs::perms::others_read | fs::perms::others_exec, fs::perm_options::add);

  Database db;
  db.exec(db.value(
      "SELECT format('CREATE FUNCTION storage_contract() RETURNS text LANGUAGE c AS %L', $1::text)", module));
  for (const std::string level : {"READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"}) {
    db.exec("BEGIN ISOLATION LEVEL " + level);
    EXPECT_EQ(db.value("SELECT storage_contract()"), "") << level;
    db.exec("COMMIT");
  }
  // PostgreSQL warns of any scan, snapshot or buffer that was left open.
  EXPECT_EQ(db.take_notices(), std::vector<std::string>());
}

}  // namespace branchly::test::contract_test
