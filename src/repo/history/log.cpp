#include "repo/history/log.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/commit.hpp"
#include "repo/naming/commit_sets.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

std::string person_of(Bytes signature, const Mailmap* mailmap) {
  if (mailmap == nullptr || mailmap->empty())
    return std::string(signature.substr(0, signature.rfind('>') + 1));
  const SignatureView proper = mailmap->map(parse_signature(signature));
  return concat(proper.name, " <", proper.email, ">");
}

bool is_wanted(CommitGraph& graph, CommitRef commit, const LogRequest& request) {
  if (!request.author && !request.message) return true;
  const DecodedCommit decoded(graph.content(commit), graph.store().format());
  return (!request.author || request.author(person_of(decoded->author, request.mailmap))) &&
         (!request.message || request.message(decoded->message));
}

}  // namespace

// Leaves the cursor's revisions in the request.
void Log::take_cursor(Bytes text) {
  Bytes place = text;
  request_.revisions = take_until(place, ':');
  const auto count = request_.all_refs ? std::nullopt : parse_decimal(place);
  const auto last = request_.all_refs ? ObjectId::parse(place, graph_.store().format()) : std::nullopt;
  if (!count && !last) fail_invalid(in_quotes(text) + " is not the cursor of a log row");
  start_count_ = count.value_or(0);
  start_after_ = last.value_or(ObjectId());
}

Log::Log(Repository& repo, LogRequest request) : graph_(repo.graph()), request_(std::move(request)) {
  LogQuery& query = request_.query;
  if (query.follow && query.paths.has_patterns()) fail_invalid("follow takes one path, and not paths");
  if (query.follow && query.paths.within().is_root()) fail_invalid("follow needs a path");
  if (request_.after) take_cursor(*request_.after);
  const bool names_nothing = request_.after ? request_.all_refs && request_.revisions.empty()
                                            : is_unborn_head(repo.source(), request_.revisions);
  CommitSet commits = names_nothing ? CommitSet() : resolve_commit_set(repo, request_.revisions);
  for (const ObjectId& tip : request_.all_refs ? all_tips(repo.source()) : std::vector<ObjectId>())
    query.included.push_back(graph_.ref(tip));
  query.included.insert(query.included.end(), commits.included.begin(), commits.included.end());
  query.excluded = std::move(commits.excluded);
  cursor_ = commits.pinned + ":";
  pinned_length_ = cursor_.size();
  walk_.emplace(graph_, std::move(query));
}

std::optional<CommitRef> Log::next() {
  while (given_ < request_.max_count) {
    const auto commit = walk_->next();
    if (!commit && start_after_) {
      throw Error(ErrorCode::not_found, "no ref reaches the cursor's commit any more")
          .with("oid", start_after_)
          .hint("Start again without after.");
    }
    if (!commit) break;
    ++walked_;
    if (start_after_) {
      if (graph_.id(*commit) == start_after_) start_after_ = {};
    } else if (walked_ > start_count_ && is_wanted(graph_, *commit, request_)) {
      ++given_;
      cursor_.erase(pinned_length_)
          .append(request_.all_refs ? graph_.id(*commit).hex() : std::to_string(walked_));
      return commit;
    }
  }
  return std::nullopt;
}

Divergence divergence(Repository& repo, Bytes base, Bytes head) {
  CommitGraph& graph = repo.graph();
  const CommitRef from = graph.ref(resolve_commit(repo, base));
  const CommitRef to = graph.ref(resolve_commit(repo.source(), head));
  return {commit_range(graph, {&to, 1}, {&from, 1}).commits.size(),
          commit_range(graph, {&from, 1}, {&to, 1}).commits.size()};
}

}  // namespace branchly
