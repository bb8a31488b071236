#include "cli/sync/host_policy.hpp"

#include <filesystem>
#include <fstream>

#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/names.hpp"
#include "base/text.hpp"

namespace branchly::cli::sync {
namespace {

// GitLab can ban an address, and so every tenant, for 30 failed logins within three minutes.
constexpr unsigned kRefusedLoginSeconds = 60;
constexpr size_t kLongestLogin = 16 << 10;

// Plain HTTP gives a port its place in the endpoint, whichever it is.
std::string allowed_endpoint(Bytes text) {
  const bool is_wild = take_prefix(text, "*.");
  try {
    const RemoteUrl url = RemoteUrl::parse(concat("http://", text));
    if (url.path.empty() && text.find('@') == Bytes::npos)
      return concat(is_wild ? "." : "",
                    text.ends_with(']') || text.find(':') == Bytes::npos ? url.host : url.endpoint());
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the error below says it better
  }
  throw Error(ErrorCode::invalid, "--allow-host takes a host's name, and not a URL")
      .hint("Write github.com, git.example.com:8443 or *.example.com.");
}

// USER:PASSWORD, or a token alone. GitHub and GitLab take any user beside a personal one.
host::Login login_from_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string content(kLongestLogin, '\0');
  content.resize(file.read(content.data(), kLongestLogin).gcount());
  Bytes line = content;
  take_prefix(line, kUtf8Mark);
  line = trimmed(line);
  if (line.empty() || content.size() == kLongestLogin ||
      std::any_of(line.begin(), line.end(), [](uint8_t c) { return c < ' '; }))
    fail_invalid("the file with this tenant's credentials for the host cannot be read as one line");
  const Bytes user = line.find(':') != Bytes::npos ? take_until(line, ':') : "x-access-token";
  return {std::string(user), std::string(line)};
}

std::string pause_key(const RemoteUrl& url, const host::Login& login) {
  return concat(url.endpoint(), " ", login.user, ":", login.password);
}

// ssh reads % and ${ in the names of files, and parts an option's value at spaces.
std::string path_for_ssh(const std::string& path) {
  if (path.find_first_of("%$\"\\") != std::string::npos)
    fail_invalid("ssh cannot use the folder of credentials, for the punctuation in its name");
  return concat("\"", path, "\"");
}

}  // namespace

HostPolicy::HostPolicy(const Options& options) : options_(options) {
  for (const std::string& host : options.allowed_hosts) endpoints_.push_back(allowed_endpoint(host));
}

bool HostPolicy::allows(const RemoteUrl& url) const {
  const std::string plain = url.endpoint();
  const std::string with_port =
      plain != url.host ? plain : concat(plain, url.scheme == RemoteUrl::Scheme::ssh ? ":22" : ":443");
  return std::any_of(endpoints_.begin(), endpoints_.end(), [&](const std::string& allowed) {
    const auto matches = [&](Bytes endpoint) {
      return allowed.starts_with('.') ? endpoint.ends_with(allowed) : endpoint == allowed;
    };
    return matches(plain) || matches(with_port);
  });
}

void HostPolicy::pause(const std::string& key, unsigned seconds) {
  constexpr unsigned kLongestSeconds = 86'400;
  const std::lock_guard lock(mutex_);
  std::erase_if(paused_until_, [](const auto& entry) { return entry.second < Clock::now(); });
  paused_until_[key] = Clock::now() + std::chrono::seconds(std::min(seconds, kLongestSeconds));
}

unsigned HostPolicy::seconds_of_pause(const std::string& key) {
  const std::lock_guard lock(mutex_);
  const auto found = paused_until_.find(key);
  const auto left = found != paused_until_.end() ? found->second - Clock::now() : Clock::duration();
  return static_cast<unsigned>(std::max<int64_t>(0, std::chrono::ceil<std::chrono::seconds>(left).count()));
}

TenantAccess::TenantAccess(HostPolicy& policy, std::string tenant)
    : policy_(policy), options_(policy.options()), tenant_(std::move(tenant)) {
  if (!is_tenant_name(tenant_)) fail_invalid("invalid tenant name " + in_quotes(tenant_));
}

void TenantAccess::require_allowed(const RemoteUrl& url) const {
  if (policy_.allows(url)) return;
  throw Error(ErrorCode::denied, concat("the host ", url.endpoint(), " is not allowed"))
      .hint("Whoever runs branchly sync can name it with --allow-host.");
}

std::string TenantAccess::file_for(const RemoteUrl& url, Bytes ending) const {
  if (options_.credentials.empty()) return {};
  const std::string path =
      std::filesystem::absolute(concat(options_.credentials, "/", tenant_, "/", url.endpoint(), ending));
  std::error_code error;
  const bool exists = std::filesystem::exists(path, error);
  if (error) fail_invalid("this tenant's credentials cannot be read: " + error.message());
  return exists ? path : "";
}

std::optional<host::Login> TenantAccess::find_login(const RemoteUrl& url) const {
  if (const std::string path = file_for(url, ".login"); !path.empty()) return login_from_file(path);
  if (options_.credential_helper.empty()) return std::nullopt;
  CommandLine helper = CommandLine::for_shell(options_.credential_helper);
  helper.words.emplace_back("get");
  helper.environment.push_back("BRANCHLY_TENANT=" + tenant_);
  // What it says about a failure may hold a secret.
  const auto answer =
      answer_of(helper, concat(host::describe_for_helper(url, {}), "tenant=", tenant_, "\n\n"),
                std::chrono::seconds(options_.timeout_seconds));
  if (!answer) fail_invalid("the credential helper failed");
  return host::login_from_helper(*answer);
}

std::optional<host::Login> TenantAccess::login(const RemoteUrl& url, bool host_has_asked) {
  auto found = host_has_asked ? std::nullopt : find_login(url);
  if (found && policy_.seconds_of_pause(pause_key(url, *found)) > 0)
    fail_invalid("the host answered 401 to these credentials less than a minute ago");
  return found;
}

void TenantAccess::note_verdict(const RemoteUrl& url, const host::Login& login, bool accepted) {
  if (!accepted) policy_.pause(pause_key(url, login), kRefusedLoginSeconds);
}

CommandLine TenantAccess::ssh_command(const RemoteUrl& url) const {
  const std::string key = file_for(url, ".key");
  if (key.empty())
    throw Error(ErrorCode::denied, concat("there is no SSH key for this tenant and ", url.endpoint()));
  CommandLine command{{"ssh", "-F", "/dev/null"}};
  for (const std::string& option : std::vector<std::string>{
           "IdentityFile=" + path_for_ssh(key),
           "UserKnownHostsFile=" +
               path_for_ssh(std::filesystem::absolute(options_.credentials + "/known_hosts")),
           "IdentitiesOnly=yes", "IdentityAgent=none", "PreferredAuthentications=publickey", "BatchMode=yes",
           "StrictHostKeyChecking=yes", "UpdateHostKeys=no"})
    command.words.insert(command.words.end(), {"-o", option});
  return command;
}

}  // namespace branchly::cli::sync
