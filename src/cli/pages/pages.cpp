#include "cli/pages/pages.hpp"

#include "cli/pages/repo_page.hpp"

namespace branchly::cli::pages {
namespace {

Answer show_stylesheet(const Context& /*context*/) {
  return {.content_type = "text/css; charset=utf-8",
          .content = std::string(stylesheet()),
          .headers = {{"Cache-Control", "max-age=3600"}}};
}

}  // namespace

std::unique_ptr<serve::Handler> handle_page(const Context& context) {
  const serve::RequestHead& head = context.head;
  // No tenant's name has a dot.
  if (head.path() == "/style.css") return reading_handler(context, show_stylesheet);
  if (head.segments().size() < 2) return reading_handler(context, show_repos);
  if (head.segments().size() == 2) return reading_handler(context, show_tree);
  for (const auto& [word, show] : {std::pair{"tree", &show_tree},
                                   {"blame", show_blame},
                                   {"log", show_log},
                                   {"refs", show_refs},
                                   {"commit", show_commit},
                                   {"compare", show_comparison},
                                   {"search", show_search}}) {
    if (head.segment(2) == word) return reading_handler(context, show);
  }
  serve::refuse_unknown_route();
}

Answer error_page(const Refusal& refusal) {
  Model page;
  page.set("title", "Error " + std::to_string(static_cast<int>(refusal.status)))
      .set("message", refusal.message);
  return render_page(Template::error, page);
}

}  // namespace branchly::cli::pages
