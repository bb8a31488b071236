#include "pg/repo_name.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "pg/settings.hpp"

namespace branchly::pg {

void check_name_part(Bytes part, Bytes kind) {
  const auto allowed = [](char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' || c == '-';
  };
  if (!part.empty() && part.size() <= 128 && std::all_of(part.begin(), part.end(), allowed)) return;
  throw Error(ErrorCode::invalid, concat("invalid ", kind, " name ", in_quotes(part)))
      .with("name", part)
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
  check_name_part(tenant, "tenant");
  check_name_part(text, "repository");
  return {std::string(tenant), std::string(text)};
}

}  // namespace branchly::pg
