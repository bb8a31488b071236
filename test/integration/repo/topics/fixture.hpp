// A repository for patch stacks, and short ways to call their functions.
#pragma once

#include <gmock/gmock.h>

#include "support/pg/programs.hpp"

namespace branchly::test::topics_test {

using testing::HasSubstr;
using Names = std::vector<std::string>;

inline constexpr const char* kTips = "refs/topbloke-tips/";
inline constexpr const char* kBases = "refs/topbloke-bases/";

struct Topics : testing::Test {
  Topics() {
    db.exec("SET branchly.author = 'Own <own@home.example>'; SET timezone = 'UTC'");
    db.exec("SELECT branchly_create_repo('t/r')");
    put("main", "shared", "1\n");
  }

  std::string create(const std::string& nickname, const Names& deps = {"main"}) {
    return db.value("SELECT branchly_topic_create('t/r', $1, $2)", nickname, deps);
  }
  // With a file named after it.
  std::string patch(const std::string& nickname, const Names& deps = {"main"}) {
    std::string name = create(nickname, deps);
    put(kTips + name, nickname, nickname + "\n");
    return name;
  }
  std::string create_as(const std::string& email, const std::string& at, const std::string& nickname) {
    return db.value("SELECT branchly_topic_create('t/r', $1, author => $2, at => $3)", nickname,
                    "A <" + email + ">", at);
  }
  void put(const std::string& branch, const std::string& path, const std::string& content) {
    db.exec("SELECT branchly_commit('t/r', 'Edit', jsonb_build_object($1::text, $2::text), branch => $3)",
            path, content, branch);
  }
  std::string read(const std::string& rev, const std::string& path) {
    return db.value("SELECT branchly_read_text('t/r', $1, $2, true)", path, rev);
  }
  Files files(const std::string& rev) {
    Files all;
    for (const Row& row : db.rows("SELECT path, content FROM branchly_files('t/r', '', $1, true, true)"
                                  " WHERE NOT path ^@ '.topbloke/'",
                                  rev))
      all[row[0]] = row[1];
    return all;
  }
  static std::string sql(const std::string& call) {
    return "SELECT branchly_topic_" + std::string(call).insert(call.find('(') + 1, "'t/r', ");
  }
  // run("update('a')")
  std::string run(const std::string& call, const auto&... values) { return db.value(sql(call), values...); }
  std::string state(const std::string& call, const auto&... values) {
    return db.sqlstate(sql(call), values...);
  }
  std::string resolve(const std::string& spec, const Parameter& current = nullptr) {
    return run("resolve($1, $2)", spec, current);
  }
  Row stale() { return db.column("SELECT nickname FROM branchly_topics('t/r') WHERE stale ORDER BY 1"); }
  Rows refs() { return db.rows("SELECT * FROM branchly_refs('t/r')"); }
  GitRepo mirror() { return GitRepo::from_bundle(db.value("SELECT branchly_bundle('t/r')"), {"--mirror"}); }
  void expect_only_fast_forwards() {
    EXPECT_EQ(db.value("SELECT bool_and(branchly_merge_base('t/r', old_oid, new_oid) = old_oid)"
                       " FROM branchly_reflog('t/r') WHERE ref ^@ 'refs/topbloke-' AND old_oid IS NOT NULL"),
              "t");
  }

  Database db;
};

}  // namespace branchly::test::topics_test
