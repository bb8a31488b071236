#include "repo/history/log.hpp"

#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "git/diff/lines.hpp"
#include "git/history/ancestry.hpp"
#include "repo/history/files.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

// Fills in the query's commits, and returns the same range with ids in place of names.
std::string pin_range(Repository& repo, Bytes range, LogQuery& query) {
  CommitGraph& graph = repo.graph();
  const size_t dots = range.find("..");
  const auto commit_at = [&](Bytes side) {
    return graph.ref(resolve_commit(repo, side.empty() && dots != Bytes::npos ? "HEAD" : side));
  };
  if (dots != Bytes::npos)
    repo.set_branch_at_hand(range.substr(std::min(range.find_first_not_of('.', dots), range.size())));
  const CommitRef left = commit_at(range.substr(0, dots));
  if (dots == Bytes::npos) {
    query.included = {left};
    return graph.id(left).hex();
  }
  const bool symmetric = range.substr(dots).starts_with("...");
  const CommitRef right = commit_at(range.substr(dots + (symmetric ? 3 : 2)));
  query.included = symmetric ? std::vector{left, right} : std::vector{right};
  query.excluded = symmetric ? merge_bases(graph, left, right) : std::vector{left};
  return concat(graph.id(left).hex(), symmetric ? "..." : "..", graph.id(right).hex());
}

}  // namespace

// A cursor is the pinned range and a count of rows, so a page is a stretch of one unchanging list.
void log(Repository& repo, LogRequest request, FunctionRef<void(CommitRef, Bytes)> visit) {
  if (request.query.follow && !request.query.path) fail_invalid("follow needs a path");
  uint64_t skipped = 0;
  if (request.after) {
    Bytes count = *request.after;
    request.revisions = take_until(count, ':');
    const auto parsed = parse_decimal(count);
    if (!parsed) fail_invalid(in_quotes(*request.after) + " is not the cursor of a log row");
    skipped = *parsed;
  } else if (is_unborn_head(repo, request.revisions)) {
    return;
  }
  std::string cursor = pin_range(repo, request.revisions, request.query) + ":";
  const size_t pinned = cursor.size();
  LogWalk walk(repo.graph(), std::move(request.query));
  for (uint64_t row = 1; row <= skipped || row - skipped <= request.max_count; ++row) {
    const auto commit = walk.next();
    if (!commit) return;
    if (row > skipped) visit(*commit, cursor.erase(pinned).append(std::to_string(row)));
  }
}

Divergence divergence(Repository& repo, Bytes base, Bytes head) {
  CommitGraph& graph = repo.graph();
  const CommitRef from = graph.ref(resolve_commit(repo, base));
  const CommitRef to = graph.ref(resolve_commit(repo, head));
  return {commit_range(graph, {&to, 1}, {&from, 1}).commits.size(),
          commit_range(graph, {&from, 1}, {&to, 1}).commits.size()};
}

void grep(Repository& repo, const RepoPath& path, Bytes revision, FunctionRef<bool(Bytes)> may_match,
          FunctionRef<bool(Bytes)> matches, FunctionRef<void(const GrepMatch&)> visit) {
  list_files(repo, path, revision, true, [&](Bytes file, const TreeItem& item) {
    if (!is_regular(item.mode)) return;
    const SharedBytes content = repo.objects().read(item.id, ObjectType::blob);
    const auto decoded =
        find_byte_order_mark(content.view()) ? try_decode_text(content.view()) : std::nullopt;
    Bytes text = decoded ? Bytes(*decoded) : content.view();
    if (is_binary(text) || (text.find('\r') == Bytes::npos && !may_match(text))) return;
    for (uint64_t number = 1; !text.empty(); ++number) {
      check_interrupts();
      const Bytes whole = take_until(text, '\n');
      const Bytes line = whole.substr(0, whole.size() - (whole.ends_with('\r') ? 1 : 0));
      if (matches(line) || (line.size() < whole.size() && matches(whole))) visit({file, number, line});
    }
  });
}

}  // namespace branchly
