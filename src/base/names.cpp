#include "base/names.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace branchly {
namespace {

bool is_name_of(Bytes name, Bytes marks) {
  return !name.empty() && name.size() <= 128 && is_made_of(name, marks);
}

}  // namespace

bool is_tenant_name(Bytes name) { return is_name_of(name, "_-"); }

bool is_repo_name(Bytes name) {
  return is_name_of(name, "_-.") && name != "." && name != ".." && without_dot_git(name) == name;
}

Bytes without_dot_git(Bytes name) { return name.ends_with(".git") ? name.substr(0, name.size() - 4) : name; }

}  // namespace branchly
