#include "cli/serve/router.hpp"

#include <algorithm>

#include "cli/gateway/in_band.hpp"
#include "cli/pages/pages.hpp"
#include "cli/routes/lfs_api.hpp"
#include "cli/routes/routes.hpp"
#include "cli/serve/cors.hpp"
#include "cli/serve/listener.hpp"

namespace branchly::cli::serve {
namespace {

enum class Area : uint8_t { health, metrics, git, lfs, raw, archive, pages };

bool is_git_service(const RequestHead& head) {
  return head.segments().size() == 3 &&
         (head.segment(2) == "git-upload-pack" || head.segment(2) == "git-receive-pack");
}

Area area_of(const RequestHead& head) {
  if (head.path() == "/healthz") return Area::health;
  if (head.path() == "/metrics") return Area::metrics;
  const Bytes word = head.segment(2);
  if (is_git_service(head) || (word == "info" && head.segment(3) == "refs" && head.segments().size() == 4))
    return Area::git;
  if (word == "info" && head.segment(3) == "lfs") return Area::lfs;
  return word == "raw" ? Area::raw : word == "archive" ? Area::archive : Area::pages;
}

bool is_for_programs(Area area) {
  return area != Area::health && area != Area::metrics && area != Area::pages;
}

Answer answer_health(const Context& context) {
  context.gateway.health_pool.acquire("SELECT 1", context.gone);
  return {"text/plain; charset=utf-8", "ok\n"};
}

Answer answer_metrics(const Context& context) {
  const db::Pool::Lease connection = context.gateway.health_pool.acquire("SELECT 1", context.gone);
  return {"text/plain; version=0.0.4; charset=utf-8",
          connection->value(context.gateway.select("branchly_metrics_text()")).value_or("")};
}

class PreflightHandler final : public Handler {
 public:
  explicit PreflightHandler(const Context& context) : answer_(answer_preflight(context)) {}
  Answer answer() override { return std::move(answer_); }

 private:
  Answer answer_;
};

Answer tell_refusal(const Context& context, const Refusal& refusal) {
  const RequestHead& head = context.head;
  if (area_of(head) == Area::lfs) {
    JsonWriter json;
    return lfs_answer(json.begin_object().key("message").string(refusal.message).end_object());
  }
  if (area_of(head) == Area::pages && !context.gateway.options.no_pages &&
      head.header("Accept").value_or("").find("text/html") != Bytes::npos)
    return pages::error_page(refusal);
  // Git shows its user a body of this type.
  return {"text/plain; charset=utf-8", refusal.message + '\n'};
}

}  // namespace

std::unique_ptr<Handler> route(const Context& context) {
  const RequestHead& head = context.head;
  const Options& options = context.gateway.options;
  const Area area = area_of(head);
  if (area == Area::health) return reading_handler(context, answer_health);
  // Otherwise a web page could reach every repository by pointing a name of its own at this machine.
  if (options.no_auth && !names_loopback(head.header("Host").value_or("localhost")))
    throw Refusal(Status::forbidden,
                  "with --no-auth, the URL's host must be localhost or a loopback address");
  if (is_for_programs(area) && is_preflight(head)) return std::make_unique<PreflightHandler>(context);
  if (area == Area::metrics) return reading_handler(context, answer_metrics);
  if (area == Area::git) return handle_git(context);
  if (area == Area::lfs) return handle_lfs(context);
  if (area == Area::raw) return reading_handler(context, answer_raw);
  if (area == Area::archive) return reading_handler(context, answer_archive);
  if (options.no_pages) refuse_unknown_route();
  return pages::handle_page(context);
}

bool is_told_in_band(const RequestHead& head, const Refusal& refusal) {
  // On a 401 Git asks for a password. Other clients go by the status.
  return refusal.status != Status::unauthorized && head.method() == "POST" && is_git_service(head) &&
         head.header("User-Agent").value_or("").starts_with("git/");
}

Answer answer_refusal(const Context& context, const Refusal& refusal) {
  if (is_told_in_band(context.head, refusal)) {
    const Bytes service = context.head.segment(2);
    return {concat("application/x-", service, "-result"),
            (service == "git-upload-pack" ? error_packet : error_band)(refusal.message)};
  }
  Answer answer = tell_refusal(context, refusal);
  answer.status = refusal.status;
  answer.headers.insert(answer.headers.end(), refusal.headers.begin(), refusal.headers.end());
  if (refusal.status == Status::unauthorized) {
    answer.headers.emplace_back(area_of(context.head) == Area::lfs ? "LFS-Authenticate" : "WWW-Authenticate",
                                "Basic realm=\"Branchly\"");
  }
  if (refusal.status == Status::unavailable) answer.headers.emplace_back("Retry-After", "1");
  return answer;
}

Headers all_headers(const Context& context, const Answer& answer) {
  Headers headers = answer.headers;
  const auto add_default = [&](Bytes name, Bytes value) {
    if (!value.empty() &&
        std::none_of(headers.begin(), headers.end(), [&](const auto& each) { return each.first == name; }))
      headers.emplace_back(name, value);
  };
  add_default("Content-Type", answer.content_type);
  add_default("Cache-Control", "no-cache, no-store");
  // Whatever a browser makes of the bytes, they run nothing and have no origin. Nor can another site load
  // them as a script or a picture, with the login that the browser remembers.
  add_default("X-Content-Type-Options", "nosniff");
  add_default("Content-Security-Policy",
              "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox");
  add_default("Cross-Origin-Resource-Policy", "same-origin");
  if (is_for_programs(area_of(context.head)))
    add_cors_headers(context.gateway.options, context.head, headers);
  return headers;
}

}  // namespace branchly::cli::serve
