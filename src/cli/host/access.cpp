#include "cli/host/access.hpp"

#include "base/base64.hpp"

namespace branchly::cli::host {

std::string describe_for_helper(const RemoteUrl& url, const Login& login) {
  std::string lines = concat("protocol=", url.scheme == RemoteUrl::Scheme::https ? "https" : "http",
                             "\nhost=", url.host, url.port != 0 ? ":" + std::to_string(url.port) : "",
                             "\npath=", url.path.substr(url.path.empty() ? 0 : 1), "\n");
  if (!login.user.empty()) lines += concat("username=", login.user, "\n");
  if (!login.password.empty()) lines += concat("password=", login.password, "\n");
  return lines;
}

std::optional<Login> login_from_helper(Bytes answer) {
  Login login;
  while (!answer.empty()) {
    Bytes line = take_until(answer, '\n');
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (take_prefix(line, "username=")) {
      login.user = line;
    } else if (take_prefix(line, "password=")) {
      login.password = line;
    }
  }
  return login.password.empty() ? std::nullopt : std::optional(login);
}

std::string without_login(std::string text, const Login& login) {
  // A token may stand in the user's place, beside no password or a fixed one.
  constexpr size_t kShortestToken = 20;
  const bool user_is_secret = login.password.empty() || login.user.size() >= kShortestToken;
  for (const std::string& secret : {to_base64(concat(login.user, ":", login.password)), login.password,
                                    user_is_secret ? login.user : ""}) {
    for (size_t at = 0; !secret.empty() && (at = text.find(secret, at)) != std::string::npos; at += 3)
      text.replace(at, secret.size(), "***");
  }
  return text;
}

}  // namespace branchly::cli::host
