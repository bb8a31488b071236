// The user's own git, run with no shell in between. Its complaints go to standard error.
#pragma once

#include <sys/types.h>

#include <cstdio>
#include <optional>
#include <string>
#include <vector>

namespace branchly::cli {

class GitProcess {
 public:
  // With a `folder`, it works on the repository that is there, and on none above it or named by the
  // environment.
  explicit GitProcess(std::vector<std::string> arguments, const std::string& folder = {});
  GitProcess(const GitProcess&) = delete;
  GitProcess& operator=(const GitProcess&) = delete;
  ~GitProcess();

  FILE* output() const { return output_; }
  // Stops reading, and waits for it to end.
  bool succeeded();

 private:
  pid_t pid_ = 0;
  FILE* output_ = nullptr;
  int status_ = 0;
};

// The first line that git prints. Nothing if it fails.
std::optional<std::string> ask_git(std::vector<std::string> arguments, const std::string& folder = {});

}  // namespace branchly::cli
