// A directory, with the last commit of each entry.
#include "base/text.hpp"
#include "cli/pages/repo_page.hpp"

namespace branchly::cli::pages {
namespace {

// Nothing for a directory.
std::optional<Model> entry_at(RepoPage& page, const serve::Place& place) {
  if (place.path.empty()) return std::nullopt;
  std::vector<Model> first =
      page.rows("path, type, mode, oid, size::text", "branchly_files($1, $2, $3) LIMIT 1",
                {show_name(place.path), place.commit});
  if (first.empty() || read_shown_name(first[0]["path"]) != place.path) return std::nullopt;
  return std::move(first[0]);
}

void list_directory(RepoPage& page, const serve::Place& place) {
  const Paging paging(page.head(), 200);
  std::vector<Model> entries =
      page.rows(concat(path_columns(), ", type, oid, ", subject_of("message"), " AS subject, ",
                       minute_of("committed_at"), " AS date"),
                "branchly_last_commits($1, $2, $3) WITH ORDINALITY ORDER BY type = 'blob', ordinality" +
                    paging.clause(),
                {show_name(place.path), place.commit});
  paging.finish(entries, page.model());
  for (Model& entry : entries) {
    const bool is_whole = entry["is_path_cut"].empty();
    const std::string path = is_whole ? read_shown_name(entry["path"]) : std::string(entry["path"]);
    page.link_commit(entry);
    entry.set("name", path.substr(path.rfind('/') + 1)).flag("is_directory", entry["type"] == "tree");
    page.model().add("entries",
                     entry.set("link", page.link("tree", place.revision, is_whole ? path : place.path)));
  }
  page.model().set("archive_link", page.link("archive", place.revision));
}

}  // namespace

Answer show_tree(const Context& context) {
  RepoPage page(context, "files");
  const serve::Place place = page.enter_place();
  if (const auto entry = entry_at(page, place)) return show_file(page, place, *entry, false);
  if (!place.commit.empty()) list_directory(page, place);
  page.model()
      .flag("is_root", place.path.empty())
      .set("clone_url", serve::origin_of(context) + std::string(page.model()["repo_link"]) + ".git");
  return page.finish(Template::tree, place.path);
}

Answer show_blame(const Context& context) {
  RepoPage page(context, "files");
  const serve::Place place = page.enter_place();
  if (const auto entry = entry_at(page, place)) return show_file(page, place, *entry, true);
  throw Refusal(Status::not_found, "only a file has blame");
}

}  // namespace branchly::cli::pages
