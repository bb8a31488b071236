// One commit, and a comparison of two.
#include "base/text.hpp"
#include "cli/pages/changes.hpp"

namespace branchly::cli::pages {

Answer show_commit(const Context& context) {
  RepoPage page(context, "history");
  const std::string id =
      page.find_revision(serve::joined_by_slashes(std::span(page.head().segments()).subspan(3))).commit;
  Model commit =
      page.rows(
              concat("oid, array_to_string(parents[:64], ' ') AS parents, left(message, 100000) AS message, "
                     "left(author_name, 200) || ' <' || left(author_email, 300) || '>' AS author, "
                     "left(committer_name, 200) || ' <' || left(committer_email, 300) || '>' AS committer, ",
                     minute_of("authored_at"), " AS authored, ", minute_of("committed_at"), " AS committed"),
              "branchly_get_commit($1, $2)", {id})
          .at(0);
  const std::string message(commit["message"]);
  Bytes body = message;
  const Bytes subject = take_until(body, '\n');
  commit.set("subject", subject).set("body", trimmed(body)).set("tree_link", page.link("tree", id));
  const std::string parents(commit["parents"]);
  for (Bytes rest = parents; !rest.empty();)
    page.link_commit(commit.add("parent_list").set("oid", take_until(rest, ' ')));
  page.add_signatures({&commit, 1});
  page.model().add("commit", std::move(commit));
  add_changes(page, parents.substr(0, parents.find(' ')), id, page.link("commit", id));
  return page.finish(Template::changes, "Commit " + id.substr(0, 7));
}

Answer show_comparison(const Context& context) {
  RepoPage page(context, "compare");
  const Bytes base = page.argument("base").empty() ? "HEAD" : page.argument("base");
  const Bytes head = page.argument("head");
  Model& form = page.model().add("comparison").set("base", base).set("head", head);
  if (head.empty()) {
    page.require_repo();
    return page.finish(Template::changes, "Compare");
  }
  const std::string from = page.find_revision(base).commit;
  const std::string to = page.find_revision(head).commit;
  form.add("distance",
           page.rows("ahead::text, behind::text", "branchly_ahead_behind($1, $2, $3)", {from, to}).at(0));
  // As a pull request shows it: what `head` has done since the two parted. An older head is compared as it
  // is.
  const std::string parted = page.value("branchly_merge_base($1, $2, $3)", {from, to}).value_or(to);
  const std::string start = parted == to ? from : parted;
  page.link_commit(form.set("oid", start));
  add_changes(page, start, to, link_to(page.link("compare"), {{"base", base}, {"head", head}}));
  return page.finish(Template::changes, "Compare");
}

}  // namespace branchly::cli::pages
