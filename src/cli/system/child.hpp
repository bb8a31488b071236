// Another program, with no shell in between, that is talked to through its standard streams.
#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"
#include "cli/system/clock.hpp"
#include "cli/system/descriptor.hpp"

namespace branchly::cli {

struct CommandLine {
  // A user's own command for the shell. Words that are added later reach it as they are.
  static CommandLine for_shell(const std::string& text) { return {{"sh", "-c", text + R"( "$@")", text}}; }

  std::vector<std::string> words;
  // Each is NAME=VALUE, and takes the place of any that this program has.
  std::vector<std::string> environment = {};
};

class Child {
 public:
  explicit Child(const CommandLine& command);
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  // It gets a moment to end by itself.
  ~Child();

  // These throw if it neither reads nor writes for as long as `patience`.
  // What it says meanwhile is kept. False if it has stopped reading.
  bool write(Bytes bytes, Clock::duration patience);
  // Empty at the end. It lasts until the next call.
  Bytes read(Clock::duration patience) BRANCHLY_BORROWED;

  // Neither waits nor fails.
  void write_if_ready(Bytes bytes) const noexcept;
  void close_input() { input_ = Descriptor(); }
  // The end of its standard error.
  const std::string& complaints() const { return complaints_; }
  // Ends it if need be.
  bool succeeded();

 private:
  // Returns whether it can be written to.
  bool exchange(bool wants_to_write, Clock::time_point deadline);

  std::string name_;
  pid_t pid_ = 0;
  int status_ = 0;
  Descriptor input_;
  Descriptor output_;
  Descriptor errors_;
  std::string unread_;
  std::string handed_over_;
  std::string complaints_;
};

// Up to a megabyte that it prints, given that input. Nothing if it fails.
std::optional<std::string> answer_of(const CommandLine& command, Bytes input, Clock::duration patience);

// For posix_spawn: pointers into `texts`, and a null.
std::vector<char*> pointers_to(std::vector<std::string>& texts);

}  // namespace branchly::cli
