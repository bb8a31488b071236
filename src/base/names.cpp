#include "base/names.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace branchly {
namespace {

bool is_made_of(Bytes name, Bytes punctuation) {
  return !name.empty() && name.size() <= 128 && std::all_of(name.begin(), name.end(), [&](char c) {
    return (ascii_lower(c) >= 'a' && ascii_lower(c) <= 'z') || (c >= '0' && c <= '9') ||
           punctuation.find(c) != Bytes::npos;
  });
}

}  // namespace

bool is_tenant_name(Bytes name) { return is_made_of(name, "_-"); }

bool is_repo_name(Bytes name) {
  return is_made_of(name, "_-.") && name != "." && name != ".." && without_dot_git(name) == name;
}

Bytes without_dot_git(Bytes name) { return name.ends_with(".git") ? name.substr(0, name.size() - 4) : name; }

}  // namespace branchly
