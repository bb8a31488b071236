#include "base/error.hpp"
#include "base/packet_line.hpp"
#include "base/text.hpp"
#include "cli/host/transport.hpp"
#include "cli/wire/response.hpp"

namespace branchly::cli::host {
namespace {

// The form that git-shell reads, as do other shells.
std::string for_remote_shell(Bytes word) {
  std::string text = "'";
  for (const char c : word)
    text += c == '\'' || c == '!' ? concat("'\\", Bytes(&c, 1), "'") : std::string(1, c);
  return text + "'";
}

class SshTransport final : public Transport {
 public:
  SshTransport(RemoteUrl url, Access& access, Clock::duration patience)
      : url_(std::move(url)), access_(access), patience_(patience) {}
  SshTransport(const SshTransport&) = delete;
  SshTransport& operator=(const SshTransport&) = delete;
  ~SshTransport() override { hang_up(); }

  void open(Service service) override {
    hang_up();
    ssh_.emplace(command_for(concat(service_name(service), " ", for_remote_shell(url_.path)),
                             service == Service::upload_pack));
  }

  // As git-lfs does, it tries HTTPS on the same host if that does not know the command.
  LfsServer find_lfs(const char* operation) override {
    const std::string command = concat("git-lfs-authenticate ", for_remote_shell(url_.path), " ", operation);
    const auto answer = wire::Json::parse(answer_of(command_for(command, false), "", patience_).value_or(""));
    if (auto link = answer ? wire::LfsLink::from_action(*answer) : std::nullopt)
      return {std::move(*link), {}, {}};
    RemoteUrl web;
    web.host = url_.host;
    web.path = percent_encoded(concat(url_.path.starts_with('/') ? "" : "/", url_.path), "/");
    access_.require_allowed(web);
    return {usual_lfs_link(web), web, access_.login(web, false)};
  }

  void send(ByteSource& request) override {
    // A host that has stopped reading may still have said why.
    bool is_read = true;
    request.copy(0, request.size(),
                 [&](Bytes piece) { is_read = is_read && child().write(piece, patience_); });
  }

  Bytes receive() override {
    const Bytes bytes = child().read(patience_);
    if (bytes.empty() && !child().succeeded())
      fail_invalid("ssh failed: " + wire::hosts_words(child().complaints()));
    return bytes;
  }

  bool is_stateless() const override { return false; }

 private:
  CommandLine command_for(const std::string& remote_command, bool asks_for_version_2) const {
    access_.require_allowed(url_);
    CommandLine command = access_.ssh_command(url_);
    std::vector<std::string>& words = command.words;
    if (asks_for_version_2) {
      command.environment.emplace_back("GIT_PROTOCOL=version=2");
      words.insert(words.end(), {"-o", "SendEnv=GIT_PROTOCOL"});
    }
    if (url_.port != 0) words.insert(words.end(), {"-p", std::to_string(url_.port)});
    // RemoteUrl lets neither start with a dash.
    const std::string host =
        url_.host.starts_with('[') ? url_.host.substr(1, url_.host.size() - 2) : url_.host;
    words.push_back(url_.user.empty() ? host : concat(url_.user, "@", host));
    words.push_back(remote_command);
    return command;
  }

  Child& child() {
    if (!ssh_) throw std::logic_error("no service is open");
    return *ssh_;
  }

  // Without the flush, a host that expects a request logs a broken connection.
  void hang_up() {
    if (ssh_) ssh_->write_if_ready(kFlush);
    ssh_.reset();
  }

  RemoteUrl url_;
  Access& access_;
  Clock::duration patience_;
  std::optional<Child> ssh_;
};

}  // namespace

std::unique_ptr<Transport> make_ssh_transport(const RemoteUrl& url, Access& access,
                                              Clock::duration patience) {
  return std::make_unique<SshTransport>(url, access, patience);
}

}  // namespace branchly::cli::host
