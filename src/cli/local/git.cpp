#include "cli/local/git.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <system_error>

#include "base/bytes.hpp"
#include "cli/system/child.hpp"

namespace branchly::cli {

GitProcess::GitProcess(std::vector<std::string> arguments, const std::string& folder) {
  if (!folder.empty()) {
    // A work tree has a .git, which in a linked one is a file. A bare repository has none.
    const std::string inner = folder + "/.git";
    arguments.insert(arguments.begin(), "--git-dir=" + (access(inner.c_str(), F_OK) == 0 ? inner : folder));
  }
  arguments.insert(arguments.begin(), "git");
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0) throw std::system_error(errno, std::generic_category(), "cannot run git");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  const int error = posix_spawnp(&pid_, "git", &actions, nullptr, pointers_to(arguments).data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  output_ = error == 0 ? fdopen(ends[0], "rb") : nullptr;
  if (output_ != nullptr) return;
  close(ends[0]);
  throw std::system_error(error != 0 ? error : ENOMEM, std::generic_category(), "cannot run git");
}

GitProcess::~GitProcess() { succeeded(); }

bool GitProcess::succeeded() {
  if (output_ != nullptr) {
    std::fclose(std::exchange(output_, nullptr));
    while (waitpid(pid_, &status_, 0) < 0 && errno == EINTR) {
    }
  }
  return status_ == 0;
}

std::optional<std::string> ask_git(std::vector<std::string> arguments, const std::string& folder) {
  GitProcess git(std::move(arguments), folder);
  std::string text;
  for (int c = std::fgetc(git.output()); c != EOF; c = std::fgetc(git.output())) text += static_cast<char>(c);
  return git.succeeded() ? std::optional(text.substr(0, text.find('\n'))) : std::nullopt;
}

}  // namespace branchly::cli
