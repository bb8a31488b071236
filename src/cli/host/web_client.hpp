// One HTTP request at a time through libcurl, with its answer read as it comes. It follows no redirect.
#pragma once

#include <curl/curl.h>

#include <exception>
#include <memory>

#include "base/byte_source.hpp"
#include "cli/host/access.hpp"

namespace branchly::cli::host {

struct WebRequest {
  std::string url;
  std::vector<std::string> headers;
  // For a POST or a PUT. It is borrowed until the next request.
  ByteSource* body;
  const std::optional<Login>& login;
  WebSettings settings;
  // Of a request with a body.
  const char* method = "POST";
};

struct WebAnswer {
  long status = 0;
  std::string content_type;
  // Whole, even if the host gave it in part.
  std::string location;
  unsigned retry_after_seconds = 0;
};

inline constexpr int kMostRedirects = 5;
inline constexpr long kUnauthorized = 401;
inline constexpr long kNotFound = 404;
inline constexpr long kGone = 410;
inline constexpr long kNotImplemented = 501;

// Throws RetryLater if the answer says that the host is busy.
void retry_later_if_asked(const WebAnswer& answer, const std::string& message);

// Failures throw `invalid`, and so does a silence as long as `patience`.
class WebClient {
 public:
  explicit WebClient(Clock::duration patience);
  WebClient(const WebClient&) = delete;
  WebClient& operator=(const WebClient&) = delete;
  ~WebClient();

  WebAnswer ask(const WebRequest& request);
  // Of the answer's body. Empty at the end. It lasts until the next call.
  Bytes read() BRANCHLY_BORROWED;

 private:
  void configure(const WebRequest& request);
  void await_bytes();

  static size_t on_answer(char* bytes, size_t /*one*/, size_t size, void* self);
  static size_t on_request(char* bytes, size_t /*one*/, size_t most, void* self);
  static int on_seek(void* self, curl_off_t offset, int /*from_start*/);

  Clock::duration patience_;
  std::unique_ptr<CURLM, CURLMcode (*)(CURLM*)> transfers_;
  std::unique_ptr<CURL, void (*)(CURL*)> handle_{nullptr, curl_easy_cleanup};
  std::unique_ptr<curl_slist, void (*)(curl_slist*)> headers_{nullptr, curl_slist_free_all};
  char problem_[CURL_ERROR_SIZE] = {};
  ByteSource* body_ = nullptr;
  uint64_t sent_ = 0;
  std::string unread_;
  std::string handed_over_;
  Clock::time_point last_heard_;
  std::optional<CURLcode> outcome_;
  // What a callback could not throw through libcurl.
  std::exception_ptr failure_;
};

}  // namespace branchly::cli::host
