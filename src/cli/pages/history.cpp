// The log, and the list of branches and tags.
#include "base/text.hpp"
#include "cli/pages/graph.hpp"
#include "cli/pages/repo_page.hpp"

namespace branchly::cli::pages {
namespace {

constexpr size_t kCommitsInPage = 50;

void add_labels(RepoPage& page, std::vector<Model>& commits) {
  constexpr size_t kMostLabels = 5;
  std::vector<std::string> ids;
  ids.reserve(commits.size());
  for (const Model& commit : commits) ids.emplace_back(commit["oid"]);
  const std::string labels =
      concat("branchly_branches($1) WHERE oid = ANY ($2) UNION ALL SELECT 'tag', name, target FROM ",
             page.qualified("branchly_tags($1)"), " WHERE target = ANY ($2) LIMIT 1000");
  for (Model& label : page.rows("'branch' AS kind, name, oid", labels, {db::array_of_words(ids)})) {
    Model& commit = commits.at(std::find(ids.begin(), ids.end(), label["oid"]) - ids.begin());
    if (commit.lists["labels"].size() < kMostLabels) commit.add("labels", std::move(label));
  }
}

}  // namespace

Answer show_log(const Context& context) {
  RepoPage page(context, "history");
  Model& model = page.model();
  const bool is_of_all = page.head().segments().size() == 3;
  const serve::Place place = is_of_all ? serve::Place() : page.enter_place();
  const auto given = [](Bytes text) { return text.empty() ? db::Parameter(nullptr) : show_name(text); };
  std::vector<Model> commits = page.rows(
      concat("oid, array_to_string(parents[:12], ' ') AS parents, left(author_name, 100) AS author, cursor, ",
             subject_of("message"), " AS subject, ", minute_of("committed_at"), " AS date"),
      "branchly_log($1, $2, $3, $4, after => $5, all_refs => $6)",
      {given(place.commit), given(place.path), std::to_string(kCommitsInPage + 1),
       given(page.argument("after")), is_of_all ? "true" : "false"});
  const bool has_more = commits.size() > kCommitsInPage;
  if (has_more) commits.pop_back();
  add_labels(page, commits);
  page.add_signatures(commits);

  Graph graph(page.argument("lanes"));
  for (Model& commit : commits) {
    page.link_commit(commit);
    // A path's log skips commits, so lines to parents would lead nowhere.
    if (place.path.empty()) graph.draw(commit["oid"], commit["parents"], commit);
  }
  if (has_more)
    model.set("next_page", link_to("", {{"after", commits.back()["cursor"]}, {"lanes", graph.state()}}));
  model.lists["commits"] = std::move(commits);
  return page.finish(Template::log, "History");
}

Answer show_refs(const Context& context) {
  RepoPage page(context, "refs");
  const Paging paging(page.head(), 100);
  std::vector<Model> refs = page.rows(
      "'branch' AS kind, name, oid, oid AS target, nullif(is_default, false)::text AS is_default, " +
          minute_of("updated_at") + " AS date",
      concat("branchly_branches($1) UNION ALL SELECT 'tag', name, oid, target, NULL, ",
             minute_of("created_at"), " FROM ", page.qualified("branchly_tags($1)"), paging.clause()));
  paging.finish(refs, page.model());
  // In full, since a tag would otherwise hide a branch of its name.
  const auto full_name = [](const Model& ref) {
    return (ref["kind"] == "tag" ? "refs/tags/" : "refs/heads/") + read_shown_name(ref["name"]);
  };
  for (Model& ref : refs) ref.set("full_name", show_name(full_name(ref)));
  page.add_signatures(refs);
  for (Model& ref : refs) {
    const std::string name = full_name(ref);
    page.link_commit(ref.set("oid", ref["target"]));
    ref.set("link", page.link("tree", name)).set("log_link", page.link("log", name));
    page.model().add("refs", ref.set("compare_link", link_to(page.link("compare"), {{"head", name}})));
  }
  return page.finish(Template::refs, "Branches and tags");
}

}  // namespace branchly::cli::pages
