// The repository acme/site, and ways to change it from SQL and by a push.
#pragma once

#include <gmock/gmock.h>

#include "support/pg/programs.hpp"

namespace branchly::test {

inline constexpr const char* kSiteUrl = "branchly::acme/site";

struct Site : testing::Test {
  Site() {
    db.exec("SET branchly.auto_gc = off; SELECT branchly_create_repo('acme/site')");
    connect_programs(git, db);
  }

  // "SELECT branchly_NAME('acme/site', ARGUMENTS)".
  static std::string sql(Bytes name, Bytes arguments = {}) {
    return concat("SELECT * FROM branchly_", name, "('acme/site'", arguments.empty() ? "" : ", ", arguments,
                  ")");
  }
  std::string call(Bytes name, Bytes arguments) { return db.value(sql(name, arguments)); }
  std::string state(Bytes name, Bytes arguments) { return db.sqlstate(sql(name, arguments)); }
  std::string id(const std::string& rev) { return db.value(sql("resolve", "$1"), rev); }

  // Gives `path` new content. `more` is further arguments, each after a comma.
  static std::string edit_sql(Bytes branch, Bytes path, Bytes more = {}) {
    return sql("commit", concat("'Edit', jsonb_build_object('", path,
                                "', gen_random_uuid()::text), branch => '", branch, "'", more));
  }
  std::string edit(Bytes branch, Bytes path, Bytes more = {}) {
    return db.value(edit_sql(branch, path, more));
  }

  // Makes `git` stand at a branch as the database has it.
  void check_out(const std::string& branch = "main") const {
    git.git({"fetch", "-q", kSiteUrl, "+refs/heads/*:refs/remotes/origin/*"});
    git.git({"checkout", "-qf", "-B", branch, "origin/" + branch});
  }

  // Gives acme/site all that `git` has, in place of what it had.
  void load() const { git.git({"push", "-q", "--force", "--mirror", kSiteUrl}); }

  // Arguments, each after a comma, that make a commit's author and time those of `git`.
  static std::string as_git() {
    return concat(", author => '", kAuthor, "', at => to_timestamp(", std::to_string(kTime), ")");
  }

  // Empty if the push is taken; otherwise what git shows.
  std::string push(Arguments arguments, const std::string& url = kSiteUrl) const {
    arguments.insert(arguments.begin(), {"push", url});
    const RunResult result = git.try_git(arguments);
    return result.ok() ? "" : result.err;
  }

  std::string role(const std::string& stem, const char* permission, const char* tenant = "acme") {
    std::string name = db.create_role(stem);
    db.exec("SELECT branchly_grant($1, $2, $3)", name, tenant, permission);
    return name;
  }

  static void psql(const Database& into, const std::string& script) {
    output_of({"psql", "-X", "--set=ON_ERROR_STOP=1", "--file=-"}, {.input = script, .env = into.env()});
  }
  void restore_into(const Database& copy) const { psql(copy, output_of({"pg_dump"}, {.env = db.env()})); }

  // The SQL blocks of a page of the manual.
  static Row blocks_of(const std::string& page) {
    const std::string text = read_file("docs/" + page + ".md");
    Row blocks;
    for (size_t at = 0; (at = text.find("```sql\n", at)) != std::string::npos;) {
      at += Bytes("```sql\n").size();
      blocks.push_back(text.substr(at, text.find("```", at) - at));
    }
    return blocks;
  }

  Database db;
  GitRepo git;
};

}  // namespace branchly::test
