// Lines that hold a text, or match a pattern.
#include "base/text.hpp"
#include "cli/pages/lines.hpp"
#include "cli/pages/repo_page.hpp"

namespace branchly::cli::pages {
namespace {

void add_matches(RepoPage& page, Bytes query, bool is_pattern) {
  constexpr size_t kLongestQuery = 1000;
  if (!is_valid_text(query) || query.size() > kLongestQuery)
    throw Refusal(Status::bad_request, "a search must be UTF-8, of at most 1,000 bytes");
  const serve::Place place = page.find_revision(page.argument("rev").empty() ? "HEAD" : page.argument("rev"));
  const Paging paging(page.head(), 100);
  std::vector<Model> matches =
      page.rows(path_columns() + ", line::text AS number, left(content, 400) AS text",
                "branchly_grep($1, $2, $3, ignore_case => true, fixed_strings => $4)" + paging.clause(),
                {query, place.commit, is_pattern ? "false" : "true"});
  paging.finish(matches, page.model());
  std::vector<Model>& files = page.model().lists["files"];
  for (Model& match : matches) {
    const std::string link =
        page.link("tree", place.revision, match["is_path_cut"].empty() ? read_shown_name(match["path"]) : "");
    if (files.empty() || files.back()["path"] != match["path"])
      files.emplace_back().set("path", match["path"]).set("link", link);
    const uint64_t its_page = (parse_decimal(match["number"]).value_or(1) - 1) / kLinesInPage + 1;
    match.set("link", concat(link_to(link, {{"page", its_page > 1 ? std::to_string(its_page) : ""}}), "#L",
                             match["number"]));
    files.back().add("lines", match.set("text", shown_line(match["text"])));
  }
  page.model().flag("has_no_matches", matches.empty());
}

}  // namespace

Answer show_search(const Context& context) {
  RepoPage page(context, "search");
  const Bytes query = page.argument("q");
  const bool is_pattern = !page.argument("regex").empty();
  page.model()
      .set("query", query)
      .set("searched_revision", page.argument("rev"))
      .flag("is_pattern", is_pattern);
  query.empty() ? page.require_repo() : add_matches(page, query, is_pattern);
  return page.finish(Template::search, "Search");
}

}  // namespace branchly::cli::pages
