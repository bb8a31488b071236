#pragma once

#include <string>

#include "base/bytes.hpp"

namespace branchly::pg {

struct RepoName {
  // "tenant/name", or "name" while branchly.tenant is set. Throws `invalid`.
  static RepoName parse(Bytes text);

  std::string full() const { return concat(tenant, "/", name); }

  std::string tenant;
  std::string name;
};

// Throws `invalid`.
void check_tenant_name(Bytes name);

}  // namespace branchly::pg
