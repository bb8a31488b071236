// What a tenant and a repository may be called. The extension and the gateway agree through this.
#pragma once

#include "base/bytes.hpp"

namespace branchly {

// 1 to 128 letters, digits, "_" and "-".
bool is_tenant_name(Bytes name);
// The same, and dots. But a URL could not name ".", "..", or a name that ends in ".git".
bool is_repo_name(Bytes name);

// What the last part of a URL names.
Bytes without_dot_git(Bytes name BRANCHLY_BORROWED);

}  // namespace branchly
