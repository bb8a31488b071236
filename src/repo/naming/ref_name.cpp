#include "repo/naming/ref_name.hpp"

#include "base/error.hpp"

namespace branchly {
namespace {

// Well within what a B-tree entry can hold.
constexpr size_t kLongestName = 1024;

[[noreturn]] void fail_name(Bytes name, Bytes problem) {
  throw Error(ErrorCode::invalid, concat("invalid ref name ", in_quotes(name), ": ", problem))
      .with("ref", name);
}

}  // namespace

const char* ref_name_problem(Bytes name) {
  if (name.size() > kLongestName) return "it is longer than 1024 bytes";
  if (!name.starts_with("refs/")) return R"(it does not start with "refs/")";
  for (const char c : name) {
    if (static_cast<uint8_t>(c) <= ' ' || c == 0x7f) return "it holds a space or a control character";
    if (Bytes("~^:?*[\\").find(c) != Bytes::npos) return R"(it holds one of ~ ^ : ? * [ \)";
  }
  if (name.find("..") != Bytes::npos) return R"(it holds "..")";
  if (name.find("@{") != Bytes::npos) return R"(it holds "@{")";
  if (name.ends_with('/')) return R"(it is empty, or ends with "/")";
  if (name.find("//") != Bytes::npos) return R"(it starts with "/", or holds "//")";
  if (name.ends_with('.')) return R"(it ends with ".")";
  if (name.find("/.") != Bytes::npos) return R"(a part of it starts with ".")";
  if (name.ends_with(".lock") || name.find(".lock/") != Bytes::npos)
    return R"(a part of it ends with ".lock")";
  return nullptr;
}

RefName RefName::parse(Bytes full_name) {
  if (const char* problem = ref_name_problem(full_name)) fail_name(full_name, problem);
  return RefName(full_name);
}

RefName RefName::within(Bytes prefix, Bytes name) {
  take_prefix(name, prefix);
  const std::string full = concat(prefix, name);
  if (const char* problem = ref_name_problem(full)) fail_name(name, problem);
  if (name == "HEAD" || name == "@") fail_name(name, "it stands for the default branch");
  if (name.starts_with('-')) fail_name(name, R"(it starts with "-")");
  return RefName(full);
}

Bytes RefName::brief() const {
  Bytes name = full_;
  if (!take_prefix(name, kBranchPrefix)) take_prefix(name, kTagPrefix);
  return name;
}

std::string RefName::describe() const {
  return concat(is_branch() ? "branch " : is_tag() ? "tag " : "ref ", in_quotes(brief()));
}

}  // namespace branchly
