#include "repo/merging/merge_message.hpp"

#include "git/object/commit.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

// For "BRANCH~N" and "BRANCH^^".
std::optional<std::string> describe_ancestor(Repository& repo, Bytes source) {
  Bytes branch = source.substr(0, source.find_last_not_of('^') + 1);
  bool is_earlier = branch.size() < source.size();
  if (const size_t tilde = source.rfind('~'); !is_earlier && tilde != Bytes::npos) {
    const Bytes steps = source.substr(tilde + 1);
    if (steps.find_first_not_of("0123456789") != Bytes::npos) return std::nullopt;
    branch = source.substr(0, tilde);
    is_earlier = steps.empty() || steps.find_first_not_of('0') != Bytes::npos;
  }
  if (branch.size() == source.size() || !repo.storage().read_ref(concat(kBranchPrefix, branch)))
    return std::nullopt;
  return concat("branch '", branch, "'", is_earlier ? " (early part)" : "");
}

std::string describe_source(Repository& repo, Bytes source, bool is_annotated_tag) {
  if (auto ancestor = describe_ancestor(repo, source)) return *ancestor;
  const std::string ref =
      ObjectId::parse(source, repo.format()) ? "" : find_ref(repo, source).value_or(Ref{}).name;
  const char* kind = ref.starts_with(kBranchPrefix)                    ? "branch"
                     : ref.starts_with("refs/remotes/")                ? "remote-tracking branch"
                     : ref.starts_with(kTagPrefix) || is_annotated_tag ? "tag"
                                                                       : "commit";
  return concat(kind, " '", source, "'");
}

}  // namespace

std::string merge_message(Repository& repo, Bytes source, const RefName& target, bool is_squash) {
  const ObjectId id = resolve(repo.source(), source);
  const bool is_annotated_tag = repo.objects().type_of(id) == ObjectType::tag;
  const bool goes_unsaid = target.brief() == "main" || target.brief() == "master";
  std::string message =
      concat(is_squash ? "Squash " : "Merge ", describe_source(repo.source(), source, is_annotated_tag),
             repo.source_name().empty() ? "" : " of ", repo.source_name(),
             goes_unsaid ? "" : concat(" into ", target.brief()));
  if (is_annotated_tag)
    message +=
        concat("\n\n", without_signature(parse_tag(repo.objects().read(id).bytes(), repo.format()).message));
  return tidied_message(message);
}

}  // namespace branchly
