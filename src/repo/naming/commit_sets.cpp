#include "repo/naming/commit_sets.hpp"

#include "git/history/ancestry.hpp"
#include "git/history/log_walk.hpp"
#include "git/object/commit.hpp"
#include "repo/naming/ref_name.hpp"
#include "repo/naming/revision.hpp"
#include "repo/naming/syntax.hpp"

namespace branchly {
namespace {

constexpr Limit kTerms{nullptr, "number of revisions in one list", 1000};

// Returns the term, pinned.
std::string add_term(Repository& repo, Bytes term, CommitSet& set) {
  CommitGraph& graph = repo.graph();
  const auto ours = [&](Bytes revision) { return graph.ref(resolve_commit(repo, revision)); };
  const auto theirs = [&](Bytes revision) { return graph.ref(resolve_commit(repo.source(), revision)); };
  const auto hex = [&](CommitRef commit) { return graph.id(commit).hex(); };
  if (const auto range = split_range(term)) {
    repo.set_branch_at_hand(range->right);
    const CommitRef left = ours(range->left);
    const CommitRef right = theirs(range->right);
    if (range->is_symmetric) set.included.push_back(left);
    set.included.push_back(right);
    for (const CommitRef base : range->is_symmetric ? merge_bases(graph, left, right) : std::vector{left})
      set.excluded.push_back(base);
    return concat(hex(left), range->is_symmetric ? "..." : "..", hex(right));
  }
  if (const auto shorthand = split_parent_shorthand(term)) {
    const CommitRef commit = theirs(shorthand->revision);
    if (shorthand->sign != '@') set.included.push_back(commit);
    if (shorthand->sign == '-') {
      set.excluded.push_back(theirs(concat(shorthand->revision, "^", shorthand->number)));
    } else {
      for (const CommitRef parent : graph.parents(commit))
        (shorthand->sign == '@' ? set.included : set.excluded).push_back(parent);
    }
    return concat(hex(commit), term.substr(shorthand->revision.size()));
  }
  if (take_prefix(term, "^")) return "^" + hex(set.excluded.emplace_back(ours(term)));
  return hex(set.included.emplace_back(theirs(term)));
}

}  // namespace

CommitSet resolve_commit_set(Repository& repo, Bytes revisions) {
  CommitSet set;
  for (uint64_t count = 1; count == 1 || !revisions.empty(); ++count) {
    kTerms.check(count);
    const Bytes term = revisions.substr(0, find_outside_braces(revisions, " "));
    set.pinned += concat(count == 1 ? "" : " ", add_term(repo, term, set));
    revisions.remove_prefix(std::min(revisions.find_first_not_of(' ', term.size()), revisions.size()));
  }
  return set;
}

std::vector<ObjectId> all_tips(Repository& repo) {
  std::vector<ObjectId> tips;
  repo.storage().list_refs("", [&](const Ref& ref) {
    if (const ObjectId commit = commit_of(repo, ref)) tips.push_back(commit);
  });
  return tips;
}

ObjectId find_by_message(Repository& repo, std::span<const ObjectId> tips, Bytes pattern) {
  const bool is_negated = take_prefix(pattern, "!-");
  if (!is_negated && take_prefix(pattern, "!") && !pattern.starts_with('!'))
    fail_invalid(R"(a search by message that starts with "!" must go on with "-" or "!")");
  const auto matches = repo.host().compile_pattern(pattern);
  CommitGraph& graph = repo.graph();
  LogQuery query;
  for (const ObjectId& tip : tips) query.included.push_back(graph.ref(tip));
  LogWalk walk(graph, std::move(query));
  while (const auto commit = walk.next()) {
    if (matches(DecodedCommit(graph.content(*commit), repo.format())->message) != is_negated)
      return graph.id(*commit);
  }
  return {};
}

ObjectId commit_of(Repository& repo, const Ref& ref) {
  const ObjectId& id = ref.peeled ? ref.peeled : ref.id;
  return ref.name.starts_with(kBranchPrefix) || repo.objects().type_of(id) == ObjectType::commit ? id
                                                                                                 : ObjectId();
}

}  // namespace branchly
