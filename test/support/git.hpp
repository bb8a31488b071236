// Repositories made and read by the real git, which is the tests' oracle.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "base/object_id.hpp"
#include "support/process.hpp"
#include "support/temp_dir.hpp"

namespace branchly::test {

inline constexpr ObjectFormat kBothFormats[] = {ObjectFormat::sha1, ObjectFormat::sha256};

// The author and committer of everything that a GitRepo makes, and when (UTC) unless told otherwise.
inline constexpr const char* kAuthor = "Test Author <author@example.com>";
inline constexpr int64_t kTime = 1'700'000'000;

// Whether git is later than 2.39, whose answers Branchly keeps to where they have changed: see
// docs/agreement.md.
bool git_is_newer();

// Content by path.
using Files = std::map<std::string, std::string>;

// A temporary repository on branch `main`, which reads no user or system configuration.
//
//   GitRepo repo(ObjectFormat::sha1);
//   const std::string id = repo.commit("Add a page", {{"docs/index.md", "# Hello\n"}});
//   repo.git({"rev-parse", id + "^{tree}"});
class GitRepo {
 public:
  enum class Layout : uint8_t { work_tree, bare };

  explicit GitRepo(ObjectFormat format = ObjectFormat::sha256, Layout layout = Layout::work_tree);
  // `git clone OPTIONS SOURCE`. Throws if git refuses.
  static GitRepo clone(const std::string& source, const Arguments& options = {}) { return {source, options}; }
  static GitRepo from_bundle(std::string_view bundle, const Arguments& options = {});

  ObjectFormat format() const { return format_; }
  const std::string& path() const { return path_; }

  // Git's output without final newlines. Throws if git fails.
  std::string git(const Arguments& arguments, std::string_view input = {}) const;
  // The same, byte for byte.
  std::string git_bytes(const Arguments& arguments, std::string_view input = {}) const;
  // For commands that may fail.
  RunResult try_git(const Arguments& arguments, std::string_view input = {}) const;
  // Runs a fixture script in the repository under `bash -e`; output and failure are as for git().
  std::string shell(const std::string& script) const;

  // For later commands.
  void set_time(int64_t seconds, std::string_view offset = "+0000");
  void set_env(const std::string& name, std::string value) { env_[name] = std::move(value); }
  const Environment& env() const { return env_; }

  // In the work tree.
  void write(std::string_view file, std::string_view content) const;
  std::string read(std::string_view file) const;
  void remove(std::string_view file) const;
  // Writes `files`, commits the whole work tree even if nothing changed, and returns the id.
  std::string commit(const std::string& message, const Files& files = {}) const;

  ObjectId id(const std::string& revision) const;
  // A pack with offset deltas. `revisions` are as for rev-list ("main", "^v1"); none means every ref.
  // `options` go to pack-objects ("--thin", "--no-delta-base-offset").
  std::string pack(const Arguments& revisions = {}, const Arguments& options = {}) const;
  std::string bundle(const Arguments& revisions = {"--all"}) const;

 private:
  GitRepo(const std::string& source, const Arguments& options);
  void isolate();
  RunOptions run_options(std::string_view input) const { return {std::string(input), env_, path_}; }

  TempDir home_;
  std::string path_ = home_ / "repo";
  ObjectFormat format_ = ObjectFormat::sha256;
  Environment env_;
};

}  // namespace branchly::test
