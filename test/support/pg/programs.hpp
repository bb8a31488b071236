// Running the built programs against a test's database.
#pragma once

#include <cstdlib>
#include <filesystem>

#include "support/git.hpp"
#include "support/pg/database.hpp"

namespace branchly::test {

// Lets git and the shell find the programs, and them the database.
inline void connect_programs(GitRepo& git, const Database& db, const std::string& role = kSuperuser) {
  for (const auto& [name, value] : db.env(role)) git.set_env(name, value);
  git.set_env("PATH", std::filesystem::absolute("build").string() + ":" + std::getenv("PATH"));
}

inline RunResult run_branchly(const Database& db, Arguments arguments, std::string input = {}) {
  arguments.insert(arguments.begin(), "build/branchly");
  return run(arguments, {.input = std::move(input), .env = db.env()});
}

// As `git show-ref` lists them.
inline std::vector<std::string> shown_refs(Database& db, const std::string& repo) {
  return db.column("SELECT oid || ' ' || name FROM branchly_refs($1)", repo);
}

}  // namespace branchly::test
