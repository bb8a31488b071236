#include "cli/host/lfs_host.hpp"

#include "base/limits.hpp"
#include "base/text.hpp"
#include "cli/wire/response.hpp"

namespace branchly::cli::host {
namespace {

// An address may expire, and all of a batch's are given at once.
constexpr size_t kObjectsInBatch = 100;
constexpr uint64_t kBytesInBatch = 256 * kMegabyte;

bool is_same_origin(const RemoteUrl& a, const RemoteUrl& b) {
  return a.scheme == b.scheme && a.endpoint() == b.endpoint();
}

bool has_header(const wire::LfsLink& link, Bytes lower_name) {
  return std::any_of(link.headers.begin(), link.headers.end(), [&](const std::string& header) {
    return ascii_lower(header).starts_with(concat(lower_name, ":"));
  });
}

[[noreturn]] void fail_object(const LfsPointer& object, const wire::LfsPlan& plan) {
  fail_invalid(concat("the host answered ", std::to_string(plan.problem), " for the LFS content ",
                      object.oid.hex(), ": ", plan.message));
}

}  // namespace

WebAnswer LfsHost::ask_once(const wire::LfsLink& link, const char* method, ByteSource* body,
                            Bytes media_type) {
  patience_.check_time();
  access_.require_allowed(link.origin);
  if (link.origin.scheme == RemoteUrl::Scheme::http && server_.link.origin.scheme == RemoteUrl::Scheme::https)
    fail_invalid("the host leads from HTTPS to plain HTTP for LFS content");
  const bool takes_login =
      server_.home && is_same_origin(link.origin, *server_.home) && !has_header(link, "authorization");
  const std::optional<Login> none;
  WebRequest request{link.address(),
                     link.headers,
                     body,
                     takes_login ? server_.login : none,
                     access_.web_settings(link.origin),
                     method};
  request.headers.emplace_back("Expect:");
  if (media_type == kLfsMediaType) request.headers.push_back(concat("Accept: ", media_type));
  if (body != nullptr && !has_header(link, "content-type"))
    request.headers.push_back(concat("Content-Type: ", media_type));
  WebAnswer answer = web_.ask(request);
  if (answer.status != kUnauthorized || !takes_login || server_.login) return answer;
  server_.login = access_.login(*server_.home, true);
  return server_.login ? web_.ask(request) : answer;
}

WebAnswer LfsHost::ask(wire::LfsLink link, const char* method, ByteSource* body, Bytes media_type) {
  for (int count = 0; count <= kMostRedirects; ++count) {
    WebAnswer answer = ask_once(link, method, body, media_type);
    if (answer.location.empty()) return answer;
    wire::LfsLink next = wire::LfsLink::parse(answer.location);
    if (is_same_origin(next.origin, link.origin)) next.headers = std::move(link.headers);
    link = std::move(next);
  }
  fail_invalid("the host redirects more than 5 times");
}

Bytes LfsHost::read() {
  patience_.check_time();
  return web_.read();
}

std::string LfsHost::read_short_answer() {
  constexpr Limit kLongestAnswer{nullptr, "size of an LFS server's answer in bytes", 4 * kMegabyte};
  std::string text;
  for (Bytes piece = read(); !piece.empty(); piece = read()) kLongestAnswer.check(text.append(piece).size());
  return text;
}

void LfsHost::require_success(const WebAnswer& answer) {
  if (answer.status / 100 == 2) return;
  // Any other body may be that of a server which the host has only pointed at.
  const auto json =
      answer.content_type.starts_with(kLfsMediaType) ? wire::Json::parse(read_short_answer()) : std::nullopt;
  std::string words(json ? (*json)["message"].text().value_or("") : "");
  if (server_.login) words = without_login(std::move(words), *server_.login);
  const std::string message = concat("the host's LFS server answered ", std::to_string(answer.status),
                                     words.empty() ? "" : ": ", wire::hosts_words(words));
  retry_later_if_asked(answer, message);
  throw Error(answer.status == kUnauthorized ? ErrorCode::denied : ErrorCode::invalid, message);
}

bool LfsHost::for_each_plan(const char* operation, std::span<const LfsPointer> objects,
                            FunctionRef<void(const LfsPointer&, const wire::LfsPlan&)> act) {
  while (!objects.empty()) {
    size_t count = 0;
    for (uint64_t bytes = 0; count < std::min(objects.size(), kObjectsInBatch) && bytes < kBytesInBatch;
         ++count)
      bytes += objects[count].size;
    LfsServer found = transport_.find_lfs(operation);
    if (!found.login) found.login = server_.login;
    server_ = std::move(found);
    wire::LfsLink link = server_.link;
    link.rest += link.rest.ends_with('/') ? "objects/batch" : "/objects/batch";
    Payload request(wire::batch_request(operation, objects.first(count)));
    const WebAnswer answer = ask(link, "POST", &request, kLfsMediaType);
    if (answer.status == kNotFound || answer.status == kNotImplemented) return false;
    require_success(answer);
    const auto json = wire::Json::parse(read_short_answer());
    if (!json) fail_invalid("the host's LFS server did not answer in JSON");
    for (const LfsPointer& object : objects.first(count))
      act(object, wire::read_plan(*json, operation, object));
    objects = objects.subspan(count);
  }
  return true;
}

size_t LfsHost::download(std::span<const LfsPointer> objects,
                         FunctionRef<void(const LfsPointer&, ByteSource&)> take) {
  size_t lacking = objects.size();
  for_each_plan("download", objects, [&](const LfsPointer& object, const wire::LfsPlan& plan) {
    if (plan.problem == kNotFound || plan.problem == kGone) return;
    if (!plan.transfer) fail_object(object, plan);
    require_success(ask(*plan.transfer, "GET", nullptr, ""));
    Payload content;
    for (Bytes piece; content.size() <= object.size && !(piece = read()).empty();) content.append(piece);
    if (content.size() != object.size)
      fail_invalid("the host sent the wrong size for the LFS content " + object.oid.hex());
    take(object, content);
    --lacking;
  });
  return lacking;
}

void LfsHost::upload(std::span<const LfsPointer> objects,
                     FunctionRef<void(const LfsPointer&, Payload&)> load) {
  const auto send = [&](const wire::LfsLink& link, const char* method, ByteSource& body, Bytes media_type) {
    require_success(ask(link, method, &body, media_type));
    read_short_answer();
  };
  const bool has_server =
      for_each_plan("upload", objects, [&](const LfsPointer& object, const wire::LfsPlan& plan) {
        if (plan.problem != 0) fail_object(object, plan);
        if (!plan.transfer) return;
        Payload content;
        load(object, content);
        send(*plan.transfer, "PUT", content, "application/octet-stream");
        Payload verification(wire::verify_request(object));
        if (plan.verify) send(*plan.verify, "POST", verification, kLfsMediaType);
      });
  if (!has_server) {
    throw Error(ErrorCode::invalid,
                "the commits have files in Git LFS, and the host has no LFS server for them")
        .hint("Switch on Git LFS for the repository there.");
  }
}

}  // namespace branchly::cli::host
