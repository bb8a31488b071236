#include "repo/history/log.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "git/history/ancestry.hpp"
#include "git/object/commit.hpp"
#include "repo/naming/commit_sets.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

// Where a page ends. As a rule that is the pinned revisions and a count of the walk's commits, so that a page
// is a stretch of one unchanging list. All refs are too many to pin, so there it is the last commit's id.
struct Cursor {
  uint64_t count = 0;
  ObjectId last;
};

// Leaves the cursor's revisions in the request.
Cursor take_cursor(LogRequest& request, Bytes text, ObjectFormat format) {
  Bytes place = text;
  request.revisions = take_until(place, ':');
  const auto count = request.all_refs ? std::nullopt : parse_decimal(place);
  const auto last = request.all_refs ? ObjectId::parse(place, format) : std::nullopt;
  if (!count && !last) fail_invalid(in_quotes(text) + " is not the cursor of a log row");
  return {count.value_or(0), last.value_or(ObjectId())};
}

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

void log(Repository& repo, LogRequest request, FunctionRef<void(CommitRef, Bytes)> visit) {
  LogQuery& query = request.query;
  if (query.follow && query.paths.has_patterns()) fail_invalid("follow takes one path, and not paths");
  if (query.follow && query.paths.within().is_root()) fail_invalid("follow needs a path");
  Cursor start = request.after ? take_cursor(request, *request.after, repo.format()) : Cursor();
  const bool names_nothing = request.after ? request.all_refs && request.revisions.empty()
                                           : is_unborn_head(repo.source(), request.revisions);
  CommitSet commits = names_nothing ? CommitSet() : resolve_commit_set(repo, request.revisions);
  CommitGraph& graph = repo.graph();
  for (const ObjectId& tip : request.all_refs ? all_tips(repo.source()) : std::vector<ObjectId>())
    query.included.push_back(graph.ref(tip));
  query.included.insert(query.included.end(), commits.included.begin(), commits.included.end());
  query.excluded = std::move(commits.excluded);

  std::string cursor = commits.pinned + ":";
  LogWalk walk(graph, std::move(query));
  for (uint64_t count = 1, rows = 0; rows < request.max_count; ++count) {
    const auto commit = walk.next();
    if (!commit && start.last) {
      throw Error(ErrorCode::not_found, "no ref reaches the cursor's commit any more")
          .with("oid", start.last)
          .hint("Start again without after.");
    }
    if (!commit) return;
    if (start.last) {
      if (graph.id(*commit) == start.last) start.last = {};
    } else if (count > start.count && is_wanted(graph, *commit, request)) {
      ++rows;
      visit(*commit, cursor.erase(commits.pinned.size() + 1)
                         .append(request.all_refs ? graph.id(*commit).hex() : std::to_string(count)));
    }
  }
}

Divergence divergence(Repository& repo, Bytes base, Bytes head) {
  CommitGraph& graph = repo.graph();
  const CommitRef from = graph.ref(resolve_commit(repo, base));
  const CommitRef to = graph.ref(resolve_commit(repo.source(), head));
  return {commit_range(graph, {&to, 1}, {&from, 1}).commits.size(),
          commit_range(graph, {&from, 1}, {&to, 1}).commits.size()};
}

}  // namespace branchly
