#include "cli/system/child.hpp"

#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <system_error>
#include <thread>

#include "base/error.hpp"
#include "base/limits.hpp"

namespace branchly::cli {
namespace {

constexpr Limit kUnreadOutput{nullptr, "output of another program that is waiting to be read, in bytes",
                              kMegabyte};
constexpr size_t kKeptComplaints = 1000;

// Sockets, unlike pipes, can be written to with no risk of SIGPIPE. Returns the child's end.
Descriptor connect_stream(Descriptor& ours) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
    fail_system("cannot run another program");
  ours = Descriptor(ends[0]);
  return Descriptor(ends[1]);
}

// Closes it at the end.
void take_from(Descriptor& stream, std::string& to) {
  char buffer[64 << 10];
  const ssize_t size = recv(stream.get(), buffer, sizeof buffer, MSG_DONTWAIT);
  if (size > 0) to.append(buffer, size);
  if (size == 0 || (size < 0 && errno != EAGAIN && errno != EINTR)) stream = Descriptor();
}

std::vector<std::string> environment_with(std::vector<std::string> settings) {
  const size_t given = settings.size();
  for (char** inherited = environ; *inherited != nullptr; ++inherited) {
    const Bytes name = Bytes(*inherited).substr(0, Bytes(*inherited).find('=') + 1);
    if (std::none_of(settings.data(), settings.data() + given,
                     [&](Bytes setting) { return setting.starts_with(name); }))
      settings.emplace_back(*inherited);
  }
  return settings;
}

}  // namespace

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  for (size_t i = 0; i < texts.size(); ++i) pointers[i] = texts[i].data();
  return pointers;
}

Child::Child(const CommandLine& command) : name_(command.words.at(0)) {
  const std::array streams{connect_stream(input_), connect_stream(output_), connect_stream(errors_)};
  std::vector<std::string> words = command.words;
  std::vector<std::string> environment = environment_with(command.environment);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int number = 0; number < std::ssize(streams); ++number)
    posix_spawn_file_actions_adddup2(&actions, streams.at(number).get(), number);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigaddset(&signals, SIGPIPE);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
  const int error = posix_spawnp(&pid_, name_.c_str(), &actions, &attributes, pointers_to(words).data(),
                                 pointers_to(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot run " + name_);
}

Child::~Child() { succeeded(); }

bool Child::succeeded() {
  input_ = Descriptor();
  output_ = Descriptor();
  for (int pause = 1; pid_ != 0 && waitpid(pid_, &status_, WNOHANG) == 0; pause = std::min(2 * pause, 512)) {
    if (pause == 512) kill(pid_, SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(std::min(pause, 128)));
  }
  pid_ = 0;
  return status_ == 0;
}

bool Child::exchange(bool wants_to_write, Clock::time_point deadline) {
  std::array<pollfd, 3> streams{{{wants_to_write ? input_.get() : -1, POLLOUT, 0},
                                 {output_.get(), POLLIN, 0},
                                 {errors_.get(), POLLIN, 0}}};
  if (Clock::now() > deadline) fail_invalid(name_ + " has been silent for too long");
  poll(streams.data(), streams.size(), kGoneInterval.count());
  if (streams[1].revents != 0) take_from(output_, unread_);
  if (streams[2].revents != 0) take_from(errors_, complaints_);
  complaints_.erase(0, std::max(complaints_.size(), kKeptComplaints) - kKeptComplaints);
  kUnreadOutput.check(unread_.size());
  return streams[0].revents != 0;
}

bool Child::write(Bytes bytes, Clock::duration patience) {
  for (auto deadline = Clock::now() + patience; !bytes.empty();) {
    if (!exchange(true, deadline)) continue;
    const ssize_t size = send(input_.get(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (size < 0 && errno != EAGAIN && errno != EINTR) return false;
    if (size <= 0) continue;
    bytes.remove_prefix(size);
    deadline = Clock::now() + patience;
  }
  return true;
}

void Child::write_if_ready(Bytes bytes) const noexcept {
  send(input_.get(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
}

Bytes Child::read(Clock::duration patience) {
  for (const auto deadline = Clock::now() + patience; unread_.empty() && output_;) exchange(false, deadline);
  // Its last words may be just behind. Something that it started may keep that stream open.
  for (const auto until = Clock::now() + kGoneInterval; unread_.empty() && errors_ && Clock::now() < until;)
    exchange(false, Clock::time_point::max());
  handed_over_.clear();
  handed_over_.swap(unread_);
  return handed_over_;
}

std::optional<std::string> answer_of(const CommandLine& command, Bytes input, Clock::duration patience) {
  Child child(command);
  child.write(input, patience);
  child.close_input();
  std::string answer;
  for (Bytes more; !(more = child.read(patience)).empty();) kUnreadOutput.check(answer.append(more).size());
  return child.succeeded() ? std::optional(answer) : std::nullopt;
}

}  // namespace branchly::cli
