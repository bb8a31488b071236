#include "cli/host/web_client.hpp"

#include "base/error.hpp"
#include "base/limits.hpp"
#include "cli/host/transport.hpp"
#include "cli/wire/response.hpp"

namespace branchly::cli::host {
namespace {

CURLM* new_transfers() {
  static const CURLcode started = curl_global_init(CURL_GLOBAL_DEFAULT);
  return started == CURLE_OK ? curl_multi_init() : nullptr;
}

void require_curl(bool succeeded) {
  if (!succeeded) throw std::runtime_error("libcurl could not be set up");
}

}  // namespace

void retry_later_if_asked(const WebAnswer& answer, const std::string& message) {
  constexpr long kTooManyRequests = 429;
  // For a host that does not say for how long.
  constexpr unsigned kUsualWaitSeconds = 60;
  if (answer.retry_after_seconds > 0 || answer.status == kTooManyRequests)
    throw RetryLater(message,
                     answer.retry_after_seconds > 0 ? answer.retry_after_seconds : kUsualWaitSeconds);
}

WebClient::WebClient(Clock::duration patience)
    : patience_(patience), transfers_(new_transfers(), curl_multi_cleanup) {
  handle_.reset(curl_easy_init());
  require_curl(transfers_ && handle_);
}

WebClient::~WebClient() { curl_multi_remove_handle(transfers_.get(), handle_.get()); }

size_t WebClient::on_answer(char* bytes, size_t /*one*/, size_t size, void* self) {
  WebClient& client = *static_cast<WebClient*>(self);
  if (client.unread_.size() >= kMegabyte) return CURL_WRITEFUNC_PAUSE;
  try {
    client.unread_.append(bytes, size);
    return size;
  } catch (...) {
    client.failure_ = std::current_exception();
    return 0;
  }
}

size_t WebClient::on_request(char* bytes, size_t /*one*/, size_t most, void* self) {
  WebClient& client = *static_cast<WebClient*>(self);
  try {
    const size_t size = client.body_->window(client.sent_, most).copy(bytes, most);
    client.sent_ += size;
    client.last_heard_ = Clock::now();
    return size;
  } catch (...) {
    client.failure_ = std::current_exception();
    return CURL_READFUNC_ABORT;
  }
}

int WebClient::on_seek(void* self, curl_off_t offset, int /*from_start*/) {
  static_cast<WebClient*>(self)->sent_ = offset;
  return CURL_SEEKFUNC_OK;
}

void WebClient::configure(const WebRequest& request) {
  const auto set = [&](CURLoption option, auto value) {
    require_curl(curl_easy_setopt(handle_.get(), option, value) == CURLE_OK);
  };
  curl_easy_reset(handle_.get());
  headers_.reset();
  for (const std::string& header : request.headers) {
    curl_slist* first = curl_slist_append(headers_.get(), header.c_str());
    require_curl(first != nullptr);
    if (!headers_) headers_.reset(first);
  }
  set(CURLOPT_URL, request.url.c_str());
  set(CURLOPT_HTTPHEADER, headers_.get());
  // Some hosts serve Git's protocol only to an agent that starts so.
  set(CURLOPT_USERAGENT, "git/2.0 (branchly/" BRANCHLY_VERSION ")");
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_ERRORBUFFER, +problem_);
  set(CURLOPT_WRITEFUNCTION, on_answer);
  set(CURLOPT_WRITEDATA, this);
  set(CURLOPT_PROXYAUTH, CURLAUTH_ANY);
  if (!request.settings.proxy.empty()) set(CURLOPT_PROXY, request.settings.proxy.c_str());
  if (!request.settings.ca_file.empty()) set(CURLOPT_CAINFO, request.settings.ca_file.c_str());
  if (request.login) {
    set(CURLOPT_USERNAME, request.login->user.c_str());
    set(CURLOPT_PASSWORD, request.login->password.c_str());
  }
  if (request.body == nullptr) return;
  set(CURLOPT_POST, 1L);
  set(CURLOPT_CUSTOMREQUEST, request.method);
  set(CURLOPT_POSTFIELDSIZE_LARGE, static_cast<curl_off_t>(request.body->size()));
  set(CURLOPT_READFUNCTION, on_request);
  set(CURLOPT_READDATA, this);
  set(CURLOPT_SEEKFUNCTION, on_seek);
  set(CURLOPT_SEEKDATA, this);
}

WebAnswer WebClient::ask(const WebRequest& request) {
  curl_multi_remove_handle(transfers_.get(), handle_.get());
  configure(request);
  body_ = request.body;
  sent_ = 0;
  problem_[0] = '\0';
  unread_.clear();
  outcome_.reset();
  require_curl(curl_multi_add_handle(transfers_.get(), handle_.get()) == CURLM_OK);
  await_bytes();

  WebAnswer answer;
  const auto text = [&](CURLINFO which) {
    const char* value = nullptr;
    curl_easy_getinfo(handle_.get(), which, &value);
    return value != nullptr ? value : "";
  };
  curl_easy_getinfo(handle_.get(), CURLINFO_RESPONSE_CODE, &answer.status);
  answer.content_type = text(CURLINFO_CONTENT_TYPE);
  curl_off_t seconds = 0;
  curl_easy_getinfo(handle_.get(), CURLINFO_RETRY_AFTER, &seconds);
  answer.retry_after_seconds = static_cast<unsigned>(std::clamp<curl_off_t>(seconds, 0, INT32_MAX));
  // libcurl works out the address only as the answer ends.
  constexpr Limit kRedirectSize{nullptr, "size of a redirect in bytes", kMegabyte};
  for (uint64_t size = 0; answer.status / 100 == 3 && !unread_.empty(); await_bytes())
    kRedirectSize.check(size += read().size());
  answer.location = text(CURLINFO_REDIRECT_URL);
  return answer;
}

void WebClient::await_bytes() {
  last_heard_ = Clock::now();
  if (unread_.empty() && !outcome_) curl_easy_pause(handle_.get(), CURLPAUSE_CONT);
  while (unread_.empty() && !outcome_) {
    int count = 0;
    require_curl(curl_multi_perform(transfers_.get(), &count) == CURLM_OK);
    if (const CURLMsg* message = curl_multi_info_read(transfers_.get(), &count))
      outcome_ = message->data.result;
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
    if (!unread_.empty() || outcome_) break;
    if (Clock::now() - last_heard_ > patience_) fail_invalid("the host has been silent for too long");
    curl_multi_poll(transfers_.get(), nullptr, 0, kGoneInterval.count(), nullptr);
  }
  if (unread_.empty() && outcome_ && outcome_ != CURLE_OK)
    fail_invalid("the connection to the host failed: " +
                 wire::hosts_words(problem_[0] != '\0' ? problem_ : curl_easy_strerror(*outcome_)));
}

Bytes WebClient::read() {
  await_bytes();
  handed_over_.clear();
  handed_over_.swap(unread_);
  return handed_over_;
}

}  // namespace branchly::cli::host
