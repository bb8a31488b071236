#include "repo/naming/ref_lookup.hpp"

#include <algorithm>

#include "base/wildcards.hpp"

namespace branchly {
namespace {

constexpr Bytes kRefsPrefix = "refs/";
constexpr Bytes kRemotesPrefix = "refs/remotes/";
// What Git puts before a name, in the order in which it tries them.
constexpr Bytes kLookupPrefixes[] = {"", kRefsPrefix, kTagPrefix, kBranchPrefix, kRemotesPrefix};

std::optional<Ref> first_in_gits_order(Repository& repo, Bytes name) {
  for (const Bytes prefix : kLookupPrefixes) {
    const std::string full = concat(prefix, name);
    if (auto ref = full.starts_with(kRefsPrefix) ? repo.storage().read_ref(full) : std::nullopt) return ref;
  }
  return std::nullopt;
}

// Whether the name itself says what kind of ref it is for.
bool states_its_kind(Bytes name) {
  return name.starts_with(kRefsPrefix) || name.starts_with("heads/") || name.starts_with("tags/");
}

// How hard its rules make it for any writer to put content in a ref. A ref with a stricter guard keeps its
// name, so that a lax rule on all branches cannot undo a strict one on some tags.
enum class Guard : uint8_t { none, lax, signatures, chosen_writers };

Guard guard_of(std::span<const RefRule> rules, Bytes full) {
  Guard guard = Guard::none;
  for (const RefRule& rule : rules) {
    if (!matches_pattern(rule.pattern, full)) continue;
    guard = std::max(guard, rule.is_restricted     ? Guard::chosen_writers
                            : rule.requires_signed ? Guard::signatures
                                                   : Guard::lax);
  }
  return guard;
}

// The full name of the protected ref that has the first right to `name`: a branch whose rule has no wildcard,
// then the ref with the strictest guard, and among equals a branch. A ref need not exist to have that right
// if the name states its kind, or if it is such a branch.
std::optional<std::string> protected_meaning(std::span<const RefRule> rules, Bytes name,
                                             FunctionRef<bool(Bytes)> exists) {
  if (name.starts_with(kRefsPrefix) && guard_of(rules, name) != Guard::none) return std::string(name);
  std::optional<std::string> meaning;
  std::pair<Guard, bool> best{Guard::none, true};
  for (const Bytes prefix : {kRefsPrefix, kTagPrefix, kBranchPrefix, kRemotesPrefix}) {
    std::string full = concat(prefix, name);
    const bool is_branch = full.starts_with(kBranchPrefix);
    const std::pair<Guard, bool> rank{guard_of(rules, full), is_branch};
    if (rank.first == Guard::none) continue;
    const bool is_stated = prefix == kRefsPrefix && states_its_kind(name) && !name.starts_with(kRefsPrefix);
    if (is_branch && (is_stated || std::ranges::count(rules, full, &RefRule::pattern) > 0)) return full;
    if (rank <= best || !(is_stated || exists(full))) continue;
    best = rank;
    meaning = std::move(full);
  }
  return meaning;
}

void warn_of_hidden_ref(Repository& repo, Bytes name, Bytes winner, Bytes hidden) {
  const Bytes kind = hidden.starts_with(kBranchPrefix) ? "branch"
                     : hidden.starts_with(kTagPrefix)  ? "tag"
                                                       : "other ref";
  repo.warn(Error(ErrorCode::invalid, concat("the name ", in_quotes(name),
                                             " is ambiguous: ", in_quotes(winner), " hides the ", kind))
                .with("ref", winner)
                .hint(concat("For the ", kind, ", write ", in_quotes(hidden), ".")));
}

}  // namespace

std::optional<Ref> find_ref(Repository& repo, Bytes name) {
  if (is_head(name)) return repo.storage().read_ref(repo.head_ref());
  auto first = first_in_gits_order(repo, name);
  const std::string branch = concat(kBranchPrefix, name);
  const auto exists = [&](Bytes full) { return repo.storage().read_ref(full).has_value(); };
  // The commonest reads need no look at the rules.
  if (!first || first->name == name) return first;
  if (first->name == branch && !states_its_kind(name)) {
    // Only a remote's branch, which is named REMOTE/BRANCH, comes later in Git's order.
    if (name.find('/') == Bytes::npos || !exists(concat(kRemotesPrefix, name))) return first;
  }

  if (const auto meant = protected_meaning(repo.host().rules(), name, exists);
      meant && *meant != first->name) {
    warn_of_hidden_ref(repo, name, *meant, first->name);
    return repo.storage().read_ref(*meant);
  }
  if (first->name != branch && exists(branch)) warn_of_hidden_ref(repo, name, first->name, branch);
  return first;
}

std::optional<std::string> protected_ref_hidden_by(Repository& repo, const RefName& created) {
  const auto rules = repo.host().rules();
  if (rules.empty()) return std::nullopt;
  const auto exists = [&](Bytes full) { return repo.storage().read_ref(full).has_value(); };
  const auto will_exist = [&](Bytes full) { return full == created.full() || exists(full); };
  for (const Bytes prefix : kLookupPrefixes) {
    Bytes name = created.full();
    if (!take_prefix(name, prefix)) continue;
    auto before = protected_meaning(rules, name, exists);
    if (before && *before != created.full() && exists(*before) &&
        (prefix.empty() || protected_meaning(rules, name, will_exist) == created.full()))
      return before;
  }
  return std::nullopt;
}

}  // namespace branchly
