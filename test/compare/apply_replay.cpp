// Loads a repository into a running server, applies sampled commits as patches to their first parents, and
// compares the trees with git's. The repository is only read. Exits with 1 if one differs.
#include <filesystem>

#include "compare/history/subject.hpp"

namespace branchly::test {
namespace {

constexpr const char* kUsage =
    "usage: apply_replay REPOSITORY [COMMITS]\n"
    "By default it samples 2000. libpq's environment names the server, where a database is made and "
    "dropped.\n";

// The commit that the patch gives, or nothing after printing the error. The repository is left as it was.
std::optional<std::string> applied(Connection& sql, const std::string& parent, const std::string& patch,
                                   const Parameter& message) {
  std::optional<std::string> content;
  sql.exec("BEGIN");
  try {
    sql.exec("SELECT branchly_branch('repo', 'apply-replay', $1, force => true)", parent);
    content = sql.value(
        "SELECT (branchly_object('repo', id)).content FROM branchly_apply('repo', $1::bytea, $2, "
        "'apply-replay',"
        " allow_empty => true, committer => $3, at => to_timestamp($4)) AS id",
        Bytea{patch}, message, kAuthor, kTime);
  } catch (const SqlError& error) {
    std::cout << error.message << '\n';
  }
  sql.exec("ROLLBACK");
  return content;
}

std::optional<std::string> applied_by_git(const GitRepo& git, const std::string& parent,
                                          const std::string& patch) {
  git.git({"read-tree", parent});
  return git.try_git({"apply", "--cached"}, patch).ok() ? std::optional(git.git({"write-tree"}))
                                                        : std::nullopt;
}

// The commit that `git am` would make, by the steps that need no work tree. Nothing if it would fail.
std::optional<std::string> mailed_by_git(GitRepo& git, const std::string& parent, const std::string& mail) {
  const TempDir parts;
  std::map<std::string, std::string> headers;
  for (const std::string& line : split(git.git({"mailinfo", parts / "message", parts / "patch"}, mail)))
    headers[line.substr(0, line.find(':'))] = line.substr(std::min(line.find(':') + 2, line.size()));
  const auto tree = applied_by_git(git, parent, read_file(parts / "patch"));
  if (!tree) return std::nullopt;
  git.set_env("GIT_AUTHOR_NAME", headers["Author"]);
  git.set_env("GIT_AUTHOR_EMAIL", headers["Email"]);
  git.set_env("GIT_AUTHOR_DATE", headers["Date"]);
  const RunResult made = git.try_git(
      {"commit-tree", "-p", parent, *tree},
      git.git_bytes({"stripspace"}, concat(headers["Subject"], "\n\n", read_file(parts / "message"))));
  return made.ok() ? std::optional(git.git_bytes({"cat-file", "commit", without_final_newlines(made.out)}))
                   : std::nullopt;
}

bool replay(const std::string& repository, size_t count) {
  Subject subject(repository);
  GitRepo& git = subject.git;
  subject.sql.exec("SET timezone = 'UTC'; SET branchly.auto_gc = off");
  Tally trees("trees from git diff", 1000);
  Tally mails("commits from git format-patch", 1000);
  size_t number = 0;
  size_t odd = 0;
  for (const std::string& line :
       sample(split(git.git({"log", "--min-parents=1", "--format=%H %T %P", subject.head})), count)) {
    const Row ids = split(line, ' ');
    const std::string patch =
        git.git_bytes({"diff", "--binary", ++number % 2 == 0 ? "-C" : "-M", ids[2], ids[0]});
    const std::string commit = applied(subject.sql, ids[2], patch, "Replay").value_or("");
    // No patch carries an odd mode such as 100664, so where a tree has one, git's own result counts.
    const bool is_original = commit.starts_with("tree " + ids[1]);
    const auto by_git = is_original ? std::nullopt : applied_by_git(git, ids[2], patch);
    odd += is_original ? 0 : 1;
    trees.count(is_original || (by_git && commit.starts_with("tree " + *by_git)), ids[0]);
    if (number % 4 != 0 || ids.size() > 3) continue;
    const std::string mail = git.git_bytes({"format-patch", "--stdout", "-1", ids[0]});
    if (const auto expected = mail.empty() ? std::nullopt : mailed_by_git(git, ids[2], mail))
      mails.count(applied(subject.sql, ids[2], mail, nullptr) == expected, ids[0]);
  }
  std::cout << "held against git apply, and not the commit's own tree: " << odd << '\n';
  return report_all({&trees, &mails});
}

}  // namespace
}  // namespace branchly::test

int main(int argc, char** argv) {
  try {
    const auto count = branchly::parse_decimal(argc == 3 ? argv[2] : "2000");
    if (count && (argc == 2 || argc == 3))
      return branchly::test::replay(std::filesystem::absolute(argv[1]), *count) ? 0 : 1;
    std::cerr << branchly::test::kUsage;
  } catch (const std::exception& error) {
    std::cerr << "apply_replay: " << error.what() << '\n';
  }
  return 2;
}
