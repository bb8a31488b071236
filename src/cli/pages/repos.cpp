// The lists of repositories: of all, and of one tenant.
#include "base/names.hpp"
#include "cli/pages/repo_page.hpp"

namespace branchly::cli::pages {
namespace {

// An authentication function may allow a tenant, and still keep one of its repositories secret.
bool auth_function_allows(const Context& context, serve::Request request, Bytes name) {
  request.name = name;
  try {
    auto transaction = serve::Transaction::for_reading(context.gateway, request, context.gone);
    return !transaction.attempt([&] { transaction.require_repo(context.gateway, request); });
  } catch (const Refusal& refusal) {
    if (refusal.status != Status::unauthorized) throw;
    return false;
  }
}

std::vector<Model> list_repos(const Context& context, const serve::Request& request, const Paging& paging) {
  std::vector<Model> repos;
  auto transaction = page_transaction(context, request);
  transaction->stream(concat("SELECT repo, left(description, 200) AS description, size_bytes::text, "
                             "nullif(archived, false)::text AS archived, ",
                             minute_of("updated_at"), " AS updated FROM ",
                             context.gateway.qualified("branchly_repos(nullif($1, ''))"), paging.clause()),
                      {request.tenant}, [&](const db::Row& row) { repos.emplace_back(row); });
  transaction.commit();
  return repos;
}

// Such a function answers for one tenant at a time.
Answer ask_for_tenant(const Context& context) {
  const Bytes tenant = context.head.argument("tenant").value_or("");
  if (is_tenant_name(tenant))
    return {.content_type = {},
            .content = {},
            .status = Status::see_other,
            .headers = {{"Location", concat("/", tenant)}}};
  return render_page(Template::repos, Model().set("title", "Repositories").flag("asks_for_tenant", true));
}

}  // namespace

Answer show_repos(const Context& context) {
  const serve::Request request(context.head);
  const bool has_auth_function = !context.gateway.auth_function.empty();
  if (has_auth_function && request.tenant.empty()) return ask_for_tenant(context);

  const Paging paging(context.head, 50);
  std::vector<Model> repos = list_repos(context, request, paging);
  Model page;
  page.set("title", "Repositories").set("tenant", request.tenant);
  paging.finish(repos, page);
  for (Model& repo : repos) {
    if (has_auth_function &&
        !auth_function_allows(context, request, repo["repo"].substr(request.tenant.size() + 1)))
      continue;
    page.add("repos", repo.set("size", readable_size(repo["size_bytes"])));
  }
  return render_page(Template::repos, page);
}

}  // namespace branchly::cli::pages
