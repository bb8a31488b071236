// GRANT and REVOKE by a list of argument types that a function no longer has.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <regex>

#include "base/bytes.hpp"
#include "support/pg/database.hpp"

namespace branchly::test::old_signatures_test {

// "NAME/N" for each function that the released script declares with N inputs.
std::set<std::string> released_signatures(const std::string& version) {
  const std::string script = read_file("sql/released/branchly--" + version + ".sql");
  const std::regex end_of_arguments(R"(\)\s+(RETURNS|LANGUAGE))");
  std::set<std::string> signatures;
  for (size_t at = 0; (at = script.find("CREATE FUNCTION branchly_", at)) != std::string::npos;) {
    at += Bytes("CREATE FUNCTION ").size();
    const size_t open = script.find('(', at);
    std::smatch end;
    std::regex_search(script.begin() + static_cast<ptrdiff_t>(open), script.end(), end, end_of_arguments);
    const Row arguments = split(end.prefix().str().substr(1), ',');
    const auto inputs = std::ranges::count_if(
        arguments, [](const std::string& each) { return each.find("OUT ") == std::string::npos; });
    signatures.insert(concat(script.substr(at, open - at), "/", std::to_string(inputs)));
  }
  return signatures;
}

TEST(OldSignatures, AreFollowedOnlyIfAReleaseHadThem) {
  const std::set<std::string> released = released_signatures("0.1.0");
  Database db;
  int followed = 0;
  for (const Row& shorter : db.rows(R"(
      SELECT proname || '/' || n, signature, oid::text
      FROM pg_proc, generate_series(0, pronargs - 1) AS n,
           format('%s(%s)', proname, array_to_string((proargtypes::regtype[])[0:n - 1], ', ')) AS signature
      WHERE proname LIKE 'branchly\_%' AND to_regprocedure(signature) IS NULL)")) {
    const bool was_released = released.contains(shorter[0]);
    EXPECT_EQ(db.sqlstate("REVOKE EXECUTE ON FUNCTION " + shorter[1] + " FROM PUBLIC"),
              was_released ? "00000" : "42883")
        << shorter[1];
    if (!was_released) continue;
    EXPECT_EQ(db.value("SELECT has_function_privilege('public', $1::oid, 'EXECUTE')", shorter[2]), "f")
        << shorter[1];
    ++followed;
  }
  EXPECT_GT(followed, 30);
  EXPECT_EQ(db.sqlstate("REVOKE EXECUTE ON FUNCTION branchly_fork(text, integer) FROM PUBLIC"), "42883");
}

}  // namespace branchly::test::old_signatures_test
