// Git's smart HTTP: its two routes, its logins and its redirects.
#include "base/error.hpp"
#include "base/text.hpp"
#include "cli/host/transport.hpp"
#include "cli/host/web_client.hpp"
#include "cli/wire/response.hpp"

namespace branchly::cli::host {
namespace {

class HttpTransport final : public Transport {
 public:
  HttpTransport(RemoteUrl url, Access& access, Clock::duration patience)
      : url_(std::move(url)), access_(access), web_(patience) {}

  void open(Service service) override {
    service_ = service;
    const std::string route = concat("/info/refs?service=", service_name(service));
    WebAnswer answer = ask(route, nullptr);
    for (int count = 1; !answer.location.empty(); ++count) {
      if (count > kMostRedirects) fail_invalid("the host redirects more than 5 times");
      follow(answer.location, route);
      answer = ask(route, nullptr);
    }
    require_success(answer, "advertisement");
  }

  void send(ByteSource& request) override {
    // The last packet of an answer comes before its end, and only a finished one leaves the connection
    // usable.
    for (int pieces = 0; pieces < 2 && !web_.read().empty();) ++pieces;
    require_success(ask(concat("/", service_name(service_)), &request), "result");
  }

  Bytes receive() override { return web_.read(); }
  bool is_stateless() const override { return true; }
  LfsServer find_lfs(const char* /*operation*/) override {
    return {usual_lfs_link(url_), has_left_origin_ ? std::nullopt : std::optional(url_), login_};
  }
  std::string without_credentials(std::string text) const override {
    return last_sent_ ? without_login(std::move(text), *last_sent_) : text;
  }

 private:
  void find_login(bool host_has_asked) {
    if (login_ || has_left_origin_ || (!host_has_asked && std::exchange(has_looked_, true))) return;
    login_ = access_.login(url_, host_has_asked);
    if (login_) last_sent_ = login_;
  }

  WebAnswer ask(const std::string& route, ByteSource* body) {
    access_.require_allowed(url_);
    WebRequest request{url_.web_address() + route,
                       {"Pragma: no-cache", "Expect:"},
                       body,
                       login_,
                       access_.web_settings(url_)};
    if (service_ == Service::upload_pack) request.headers.emplace_back("Git-Protocol: version=2");
    if (body != nullptr)
      request.headers.insert(request.headers.end(),
                             {"Content-Type: " + media_type("request"), "Accept: " + media_type("result")});
    find_login(false);
    WebAnswer answer = web_.ask(request);
    if (answer.status == kUnauthorized && !login_) {
      find_login(true);
      if (login_) answer = web_.ask(request);
    }
    if (login_ &&
        (answer.status == kUnauthorized || (answer.status == 200 && !std::exchange(is_accepted_, true))))
      access_.note_verdict(url_, *login_, answer.status != kUnauthorized);
    return answer;
  }

  void follow(Bytes location, Bytes route) {
    if (!location.ends_with(route) || !(location.starts_with("http://") || location.starts_with("https://")))
      fail_invalid("the host redirects to something that is no Git repository, such as a page to sign in");
    RemoteUrl target = RemoteUrl::parse(location.substr(0, location.size() - route.size()));
    if (target.scheme == RemoteUrl::Scheme::http && url_.scheme == RemoteUrl::Scheme::https)
      fail_invalid("the host redirects from HTTPS to plain HTTP");
    if (target.scheme != url_.scheme || target.endpoint() != url_.endpoint()) {
      has_left_origin_ = true;
      login_.reset();
    }
    target.user = url_.user;
    target.password = url_.password;
    url_ = std::move(target);
  }

  std::string media_type(Bytes kind) const {
    return concat("application/x-", service_name(service_), "-", kind);
  }

  void require_success(const WebAnswer& answer, Bytes kind) {
    const std::string type = ascii_lower(answer.content_type);
    if (answer.status == 200 && type.starts_with(media_type(kind))) return;
    if (answer.status == 200) {
      throw Error(ErrorCode::invalid, "the host does not speak Git's smart HTTP protocol there")
          .hint("Use the URL that you would give to git clone. A plain file server will not do.");
    }
    const std::string words = type.starts_with("text/plain")
                                  ? wire::hosts_words(without_credentials(std::string(web_.read())))
                                  : "";
    const std::string message =
        concat("the host answered ", std::to_string(answer.status), words.empty() ? "" : ": ", words);
    retry_later_if_asked(answer, message);
    if (answer.status != kUnauthorized) fail_invalid(message);
    throw Error(ErrorCode::denied, message)
        .hint(has_left_origin_
                  ? concat("Credentials do not follow a redirect to another host. The new URL is ",
                           url_.web_address())
              : login_ ? "It refused the credentials."
                       : concat("There are no credentials for ", url_.endpoint(), "."));
  }

  RemoteUrl url_;
  Access& access_;
  WebClient web_;
  Service service_ = Service::upload_pack;
  std::optional<Login> login_;
  std::optional<Login> last_sent_;
  bool has_looked_ = false;
  bool is_accepted_ = false;
  bool has_left_origin_ = false;
};

}  // namespace

std::unique_ptr<Transport> make_http_transport(const RemoteUrl& url, Access& access,
                                               Clock::duration patience) {
  return std::make_unique<HttpTransport>(url, access, patience);
}

}  // namespace branchly::cli::host
