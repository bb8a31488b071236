#include "cli/pages/repo_page.hpp"

#include "base/text.hpp"

namespace branchly::cli::pages {

serve::Transaction page_transaction(const Context& context, const serve::Request& request) {
  auto transaction = serve::Transaction::for_reading(context.gateway, request, context.gone);
  transaction->exec(
      "SELECT set_config('statement_timeout', $1, true) WHERE current_setting('statement_timeout') = '0'",
      {std::to_string(context.gateway.options.timeout_seconds) + "s"});
  return transaction;
}

RepoPage::RepoPage(const Context& context, Bytes tab)
    : context_(context), request_(context.head), transaction_(page_transaction(context, request_)) {
  model_.set("tenant", request_.tenant)
      .set("repo_name", request_.name)
      .set("repo_link", "/" + request_.repo());
  model_.flag(concat("in_", tab), true).set("files_link", "/" + request_.repo());
}

std::vector<Model> RepoPage::rows(Bytes columns, Bytes call, db::Parameters parameters) {
  parameters.insert(parameters.begin(), request_.repo());
  std::vector<Model> all;
  transaction_->stream(concat("SELECT ", columns, " FROM ", qualified(call)), parameters,
                       [&](const db::Row& row) { all.emplace_back(row); });
  return all;
}

std::optional<std::string> RepoPage::value(Bytes call, db::Parameters parameters) {
  parameters.insert(parameters.begin(), request_.repo());
  return transaction_->value(context_.gateway.select(call), parameters);
}

serve::Place RepoPage::find_revision(Bytes revision) {
  const std::string whole(revision);
  return serve::find_place(context_.gateway, transaction_, request_.repo(), {&whole, 1});
}

serve::Place RepoPage::enter_place() {
  serve::Place place;
  if (head().segments().size() > 3) {
    place = serve::find_place(context_.gateway, transaction_, request_.repo(),
                              std::span(head().segments()).subspan(3));
  } else {
    for (const Model& branch : rows("name, oid", "branchly_branches($1) WHERE is_default LIMIT 1"))
      place = {read_shown_name(branch["name"]), {}, std::string(branch["oid"])};
  }
  if (!place.commit.empty()) add_crumbs(place);
  return place;
}

void RepoPage::add_crumbs(const serve::Place& place) {
  model_.set("revision",
             place.revision == place.commit ? place.commit.substr(0, 10) : show_name(place.revision));
  model_.set("search_arguments", link_to("", {{"rev", place.revision}}))
      .set("files_link", link("tree", place.revision));
  model_.set("history_link", link("log", place.revision, place.path));
  for (Bytes rest = place.path; !rest.empty();) {
    const Bytes name = take_until(rest, '/');
    const Bytes so_far(place.path.data(), name.data() + name.size() - place.path.data());
    model_.add("crumbs").set("name", name).set("link", link("tree", place.revision, so_far));
  }
}

std::string RepoPage::link(Bytes word, Bytes revision, Bytes path) const {
  return concat("/", request_.repo(), "/", word, revision.empty() ? "" : "/", percent_encoded(revision),
                path.empty() ? "" : "/", percent_encoded(path, "/"));
}

void RepoPage::link_commit(Model& row) const {
  const std::string id(row["oid"]);
  row.set("commit_link", id.empty() ? "" : link("commit", id)).set("brief", id.substr(0, 7));
}

bool RepoPage::try_adding_signatures(std::span<Model> objects) {
  std::vector<std::string> ids;
  ids.reserve(objects.size());
  // A tag is asked for by its name, which its signature covers too.
  for (const Model& object : objects) ids.emplace_back(object[object["kind"] == "tag" ? "full_name" : "oid"]);
  return !transaction_.attempt([&] {
    transaction_->stream(concat("SELECT place::text, status, signer, key, oid FROM unnest($2::text[]) WITH "
                                "ORDINALITY AS ids (id, "
                                "place), ",
                                qualified("branchly_verify($1, id)"), " WHERE status <> 'unsigned'"),
                         {request_.repo(), db::array_of_words(ids)}, [&](const db::Row& row) {
                           std::string words(row[1]);
                           std::replace(words.begin(), words.end(), '_', ' ');
                           Model& object = objects[parse_decimal(row[0]).value_or(1) - 1];
                           if (row[4] == object["oid"])
                             object.lists["signature"] = {Model(row).set("verdict", words)};
                         });
  });
}

// A tag on a blob cannot be verified, nor an OpenPGP signature on a server that lacks the library.
void RepoPage::add_signatures(std::span<Model> objects) {
  if (try_adding_signatures(objects)) return;
  for (Model& object : objects) try_adding_signatures({&object, 1});
}

Answer RepoPage::finish(Template which, Bytes title) {
  transaction_.commit();
  return render_page(which, model_.set("title", concat(title, title.empty() ? "" : " · ", request_.repo())));
}

}  // namespace branchly::cli::pages
