// What the pages of a repository share: a transaction, the navigation, and links.
#pragma once

#include "cli/pages/paging.hpp"
#include "cli/routes/revision.hpp"

namespace branchly::cli::pages {

class RepoPage {
 public:
  // `tab` is the part of the navigation to mark.
  RepoPage(const Context& context, Bytes tab);

  const serve::RequestHead& head() const { return context_.head; }
  Model& model() { return model_; }
  const serve::Transaction& transaction() const { return transaction_; }
  // Empty if it is not given.
  Bytes argument(Bytes name) const { return head().argument(name).value_or(""); }

  // `call` starts with a function's name. $1 is the repository, and `parameters` follow it.
  std::vector<Model> rows(Bytes columns, Bytes call, db::Parameters parameters = {});
  std::optional<std::string> value(Bytes call, db::Parameters parameters);
  std::string qualified(Bytes call) const { return context_.gateway.qualified(call); }

  // For a page that asks nothing else.
  void require_repo() const { transaction_.require_repo(context_.gateway, request_); }

  // The REV/PATH that ends the URL, or else the root of the default branch. It has no commit if that branch
  // has none.
  serve::Place enter_place();
  serve::Place find_revision(Bytes revision);

  // To /TENANT/NAME/WORD/REV/PATH. Both are the bytes themselves.
  std::string link(Bytes word, Bytes revision = {}, Bytes path = {}) const;
  // Gives a row that has a commit's "oid" a link to it, and its first digits.
  void link_commit(Model& row) const;

  // Gives each row, by its "oid", a "signature" unless it is unsigned.
  void add_signatures(std::span<Model> objects);

  Answer finish(Template which, Bytes title);

 private:
  bool try_adding_signatures(std::span<Model> objects);
  void add_crumbs(const serve::Place& place);

  const Context& context_;
  const serve::Request request_;
  serve::Transaction transaction_;
  Model model_;
};

// Its queries end after --timeout.
serve::Transaction page_transaction(const Context& context, const serve::Request& request);

Answer show_repos(const Context& context);
Answer show_tree(const Context& context);
Answer show_file(RepoPage& page, const serve::Place& place, const Model& entry, bool with_blame);
Answer show_blame(const Context& context);
Answer show_log(const Context& context);
Answer show_refs(const Context& context);
Answer show_commit(const Context& context);
Answer show_comparison(const Context& context);
Answer show_search(const Context& context);

}  // namespace branchly::cli::pages
