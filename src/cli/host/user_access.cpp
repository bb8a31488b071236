#include "cli/host/user_access.hpp"

#include <system_error>

namespace branchly::cli::host {
namespace {

// A person may be typing.
constexpr std::chrono::minutes kPatienceWithGit{10};

// Empty if it fails, or is not installed.
std::string ask_users_git(std::vector<std::string> words, Bytes input = {}) {
  words.insert(words.begin(), "git");
  try {
    return answer_of({std::move(words)}, input, kPatienceWithGit).value_or("");
  } catch (const std::system_error&) {
    return {};
  }
}

std::string first_of(const char* variable, std::vector<std::string> config_query) {
  if (const char* value = variable != nullptr ? std::getenv(variable) : nullptr) return value;
  config_query.insert(config_query.begin(), "config");
  const std::string value = ask_users_git(std::move(config_query));
  return value.substr(0, value.find('\n'));
}

}  // namespace

std::optional<Login> UserAccess::login(const RemoteUrl& url, bool host_has_asked) {
  if (!url.password.empty()) return Login{url.user, url.password};
  if (!host_has_asked) return std::nullopt;
  auto found =
      login_from_helper(ask_users_git({"credential", "fill"}, describe_for_helper(url, {url.user, ""})));
  is_from_helper_ = found.has_value();
  return found || url.user.empty() ? found : Login{url.user, ""};
}

void UserAccess::note_verdict(const RemoteUrl& url, const Login& login, bool accepted) {
  if (is_from_helper_)
    ask_users_git({"credential", accepted ? "approve" : "reject"}, describe_for_helper(url, login));
}

WebSettings UserAccess::web_settings(const RemoteUrl& url) const {
  if (const std::string address = url.web_address(); known_.first != address) {
    known_ = {address,
              {first_of(nullptr, {"--get-urlmatch", "http.proxy", address}),
               first_of("GIT_SSL_CAINFO", {"--type=path", "--get-urlmatch", "http.sslCAInfo", address})}};
  }
  return known_.second;
}

CommandLine UserAccess::ssh_command(const RemoteUrl& /*url*/) const {
  if (const std::string text = first_of("GIT_SSH_COMMAND", {"--get", "core.sshCommand"}); !text.empty())
    return CommandLine::for_shell(text);
  const char* program = std::getenv("GIT_SSH");
  return {{program != nullptr ? program : "ssh"}};
}

}  // namespace branchly::cli::host
