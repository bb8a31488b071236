#include "pg/access/repo_name.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/names.hpp"
#include "pg/server/settings.hpp"

namespace branchly::pg {

void check_tenant_name(Bytes name) {
  if (is_tenant_name(name)) return;
  throw Error(ErrorCode::invalid, "invalid tenant name " + in_quotes(name))
      .with("name", name)
      .hint(R"(Use 1 to 128 letters, digits, "_" and "-", as in acme/site.)");
}

RepoName RepoName::parse(Bytes text) {
  const bool has_tenant = text.find('/') != Bytes::npos;
  if (!has_tenant && tenant_setting().empty()) {
    throw Error(ErrorCode::invalid, concat("repository name ", in_quotes(text), " lacks a tenant"))
        .with("repo", text)
        .hint("Write it as tenant/name, or set branchly.tenant.");
  }
  const Bytes tenant = has_tenant ? take_until(text, '/') : tenant_setting();
  check_tenant_name(tenant);
  if (!is_repo_name(text)) {
    throw Error(ErrorCode::invalid, "invalid repository name " + in_quotes(text))
        .with("name", text)
        .hint(
            is_repo_name(without_dot_git(text))
                ? R"(Leave out the final ".git", which belongs to the repository's URL.)"
                : R"(Use 1 to 128 letters, digits, "_", "-" and ".", as in acme/site, but not "." or "..".)");
  }
  return {std::string(tenant), std::string(text)};
}

}  // namespace branchly::pg
