#include "support/git.hpp"

#include <filesystem>

namespace branchly::test {
namespace {

constexpr const char* kConfig = R"(
[core]
fsync = none
[gc]
auto = 0
[maintenance]
auto = false
[pack]
threads = 1
[init]
defaultBranch = main
[advice]
detachedHead = false
)";

Arguments joined(Arguments front, const Arguments& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

}  // namespace

GitRepo::GitRepo(ObjectFormat format, Layout layout) : format_(format) {
  isolate();
  git({"init", "--quiet", "--template=", concat("--object-format=", format_name(format)),
       layout == Layout::bare ? "--bare" : "--no-bare"});
}

GitRepo::GitRepo(const std::string& source, const Arguments& options) {
  isolate();
  git(joined(joined({"clone", "--quiet", "--template="}, options), {"--", source, "."}));
  format_ = parse_format(git({"rev-parse", "--show-object-format"})).value();
}

GitRepo GitRepo::from_bundle(std::string_view bundle, const Arguments& options) {
  return clone(TempDir().write("source.bundle", bundle), options);
}

void GitRepo::isolate() {
  std::filesystem::create_directory(path_);
  home_.write(".gitconfig", kConfig);
  env_ = {{"HOME", home_.path()},
          {"XDG_CONFIG_HOME", home_.path()},
          {"LC_ALL", "C"},
          {"TZ", "UTC"},
          {"GIT_CONFIG_NOSYSTEM", "1"},
          {"GIT_ATTR_NOSYSTEM", "1"},
          {"GIT_TERMINAL_PROMPT", "0"},
          {"GIT_EDITOR", "true"},
          {"GIT_AUTHOR_NAME", "Test Author"},
          {"GIT_AUTHOR_EMAIL", "author@example.com"},
          {"GIT_COMMITTER_NAME", "Test Author"},
          {"GIT_COMMITTER_EMAIL", "author@example.com"}};
  set_time(kTime);
}

std::string GitRepo::git(const Arguments& arguments, std::string_view input) const {
  return without_final_newlines(git_bytes(arguments, input));
}

std::string GitRepo::git_bytes(const Arguments& arguments, std::string_view input) const {
  return output_of(joined({"git"}, arguments), run_options(input));
}

RunResult GitRepo::try_git(const Arguments& arguments, std::string_view input) const {
  return run(joined({"git"}, arguments), run_options(input));
}

std::string GitRepo::shell(const std::string& script) const {
  return without_final_newlines(output_of({"bash", "-euc", script}, run_options({})));
}

void GitRepo::set_time(int64_t seconds, std::string_view offset) {
  env_["GIT_AUTHOR_DATE"] = env_["GIT_COMMITTER_DATE"] = concat("@", std::to_string(seconds), " ", offset);
}

void GitRepo::write(std::string_view file, std::string_view content) const {
  write_file(concat(path_, "/", file), content);
}

std::string GitRepo::read(std::string_view file) const { return read_file(concat(path_, "/", file)); }

void GitRepo::remove(std::string_view file) const { std::filesystem::remove_all(concat(path_, "/", file)); }

std::string GitRepo::commit(const std::string& message, const Files& files) const {
  for (const auto& [file, content] : files) write(file, content);
  git({"add", "--all", "--force"});
  git({"commit", "--quiet", "--allow-empty", "--allow-empty-message", "--cleanup=verbatim", "--file=-"},
      message.ends_with('\n') ? message : message + '\n');
  return git({"rev-parse", "HEAD"});
}

ObjectId GitRepo::id(const std::string& revision) const {
  return ObjectId::parse(git({"rev-parse", "--verify", "--end-of-options", revision}), format_).value();
}

std::string GitRepo::pack(const Arguments& revisions, const Arguments& options) const {
  std::string input;
  for (const std::string& revision : revisions) input += revision + '\n';
  const char* selection = revisions.empty() ? "--all" : "--revs";
  return git_bytes(joined({"pack-objects", "--quiet", "--stdout", "--delta-base-offset", selection}, options),
                   input);
}

std::string GitRepo::bundle(const Arguments& revisions) const {
  const std::string file = home_ / "made.bundle";
  git(joined({"bundle", "create", "--quiet", file}, revisions));
  return read_file(file);
}

bool git_is_newer() {
  static const bool is_newer = !output_of({"git", "version"}).starts_with("git version 2.39.");
  return is_newer;
}

}  // namespace branchly::test
