// One repository, held by git and by Branchly, and a count of how often their answers agree.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <iomanip>
#include <iostream>
#include <random>
#include <set>

#include "base/text.hpp"
#include "support/git.hpp"
#include "support/pg/connection.hpp"

namespace branchly::test {

// A database on the server that libpq's environment names. It is dropped with this object.
class ScratchDatabase {
 public:
  ScratchDatabase() { admin_.exec("CREATE DATABASE " + name_ + " TEMPLATE template0 ENCODING 'UTF8'"); }
  ScratchDatabase(const ScratchDatabase&) = delete;
  ScratchDatabase& operator=(const ScratchDatabase&) = delete;
  ~ScratchDatabase() {
    try {
      admin_.exec("DROP DATABASE " + name_ + " WITH (FORCE)");
    } catch (const std::exception& error) {
      std::cerr << "database " << name_ << " was not dropped: " << error.what() << '\n';
    }
  }

  Connection connect() const { return Connection("dbname=" + name_); }

 private:
  std::string name_ = "branchly_history_" + std::to_string(getpid());
  Connection admin_{""};
};

// Git works in a bare mirror, so no configuration of the source counts. SQL calls it 'repo'.
struct Subject {
  explicit Subject(const std::string& source) : git(GitRepo::clone(source, {"--mirror", "--shared"})) {
    constexpr size_t kChunk = size_t{8} << 20;
    git.set_env("GIT_LITERAL_PATHSPECS", "1");
    sql.exec("CREATE EXTENSION branchly; SET branchly.tenant = 'compare'; BEGIN");
    sql.exec("SELECT branchly_create_repo('repo', initial_commit => false)");
    const std::string bundle = git.bundle();
    Bytes rest = bundle;
    for (; rest.size() > kChunk; rest.remove_prefix(kChunk))
      sql.exec("SELECT branchly_feed('repo', $1)", Bytea{rest.substr(0, kChunk)});
    sql.exec("SELECT branchly_unbundle('repo', $1)", Bytea{rest});
    sql.exec("COMMIT");
  }

  // A path for each time that a commit changed it, so that samples favour the files with a long history.
  std::vector<std::string> changed_paths() const {
    return split(git.git_bytes({"log", "-z", "--format=", "--name-only", "--no-renames", head}), '\0');
  }

  GitRepo git;
  std::string head = git.git({"rev-parse", "HEAD"});
  // For the attributes of the commit that is being compared.
  TempDir work_tree;
  ScratchDatabase database;
  Connection sql = database.connect();
};

// Up to `most` distinct items, the same ones on every run.
inline std::vector<std::string> sample(std::vector<std::string> items, size_t most) {
  std::mt19937 dice(items.size());
  std::set<std::string> chosen;
  for (; chosen.size() < most && !items.empty(); items.pop_back()) {
    std::swap(items[dice() % items.size()], items.back());
    chosen.insert(items.back());
  }
  return {chosen.begin(), chosen.end()};
}

class Tally {
 public:
  // `needed` is the share that must agree, in thousandths.
  Tally(const char* label, uint64_t needed) : label_(label), needed_(needed) {}

  void count(uint64_t agreed, uint64_t total, Bytes where) {
    agreed_ += agreed;
    total_ += total;
    if (agreed != total) std::cout << "differs: " << label_ << ": " << escape_text(where) << std::endl;
  }
  void count(bool agrees, Bytes where) { count(agrees ? 1 : 0, 1, where); }

  // Prints the figure, and returns whether it is high enough.
  bool report() const {
    const bool enough = 1000 * agreed_ >= needed_ * total_;
    std::cout << label_ << ": " << agreed_ << " of " << total_;
    if (total_ > 0) {
      std::cout << " (" << std::fixed << std::setprecision(3)
                << 100 * static_cast<double>(agreed_) / static_cast<double>(total_) << "%)";
    }
    std::cout << (enough ? "" : ", too few") << std::endl;
    return enough;
  }

 private:
  const char* label_;
  uint64_t needed_;
  uint64_t agreed_ = 0;
  uint64_t total_ = 0;
};

inline bool report_all(std::initializer_list<const Tally*> tallies) {
  bool enough = true;
  for (const Tally* tally : tallies) enough = tally->report() && enough;
  return enough;
}

}  // namespace branchly::test
