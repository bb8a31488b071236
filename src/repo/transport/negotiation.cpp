#include "repo/transport/negotiation.hpp"

#include "base/error.hpp"
#include "git/history/shallow.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

// What `git fetch --unshallow` asks for.
constexpr uint32_t kUnlimitedDepth = INT32_MAX;
constexpr size_t kMostShallowNeighbours = 16;

std::vector<CommitRef> known_commits(Repository& repo, std::span<const ObjectId> ids) {
  std::vector<CommitRef> commits;
  IdSet seen;
  for (const ObjectId& id : ids) {
    check_interrupts();
    if (id && seen.insert(id) && repo.objects().type_of(id) == ObjectType::commit)
      commits.push_back(repo.graph().ref(id));
  }
  return commits;
}

}  // namespace

Negotiation::Negotiation(Repository& repo, const FetchRequest& request)
    : repo_(repo), graph_(repo.graph()), request_(request), common_(known_commits(repo, request.haves)) {
  for (const ObjectId& want : request.wants) {
    check_interrupts();
    auto type = want ? repo.objects().type_of(want) : std::nullopt;
    if (!type) throw Error(ErrorCode::not_found, "the repository has no object " + want.hex(repo.format()));
    const ObjectId target = type == ObjectType::tag ? repo.objects().peel(want) : want;
    if (target != want) type = repo.objects().type_of(target);
    if (type == ObjectType::commit) wants_.push_back(graph_.ref(target));
  }
  cut_history();
}

void Negotiation::cut_history() {
  const std::vector<CommitRef> client_edge = known_commits(repo_, request_.shallow);
  ShallowCut cut;
  if (request_.depth > 0 && (request_.since || !request_.excluded.empty())) {
    fail_invalid("a depth cannot be combined with a date or an excluded ref");
  } else if (request_.depth == kUnlimitedDepth) {
    for (const CommitRef commit : client_edge) cut.inside.insert(graph_.id(commit));
  } else if (request_.depth > 0) {
    cut = request_.depth_is_relative ? cut_at_depth(graph_, client_edge, request_.depth + 1)
                                     : cut_at_depth(graph_, wants_, request_.depth);
  } else if (request_.deepens()) {
    std::vector<CommitRef> excluded;
    excluded.reserve(request_.excluded.size());
    for (const std::string& name : request_.excluded)
      excluded.push_back(graph_.ref(resolve_commit(repo_, name)));
    cut = cut_at_limits(graph_, wants_, request_.since.value_or(0), excluded);
    if (cut.edge.empty() && cut.inside.empty())
      fail_invalid("no commit is within the limits of this shallow fetch");
  }

  for (const CommitRef commit : client_edge) {
    cuts_.excluded.insert(graph_.id(commit));
    if (cut.inside.contains(graph_.id(commit))) {
      unshallowed_.push_back(commit);
    } else {
      cuts_.included.insert(graph_.id(commit));
    }
  }
  for (const CommitRef commit : cut.edge) {
    if (cuts_.included.insert(graph_.id(commit))) newly_shallow_.push_back(commit);
  }
}

const CommitRange& Negotiation::range() {
  if (range_) return *range_;
  std::vector<CommitRef> included = wants_;
  std::vector<CommitRef> excluded = common_;
  for (const CommitRef commit : unshallowed_) {
    excluded.push_back(commit);
    const auto parents = graph_.parents(commit);
    included.insert(included.end(), parents.begin(), parents.end());
  }
  return range_.emplace(commit_range(graph_, included, excluded, cuts_));
}

std::vector<CommitRef> Negotiation::neighbours() {
  std::vector<CommitRef> commits = range().boundary;
  // A shallow fetch may share no parent with the client, and still most of its files.
  for (const auto* had : {&common_, &unshallowed_}) {
    const size_t count =
        cuts_.excluded.empty() || range().commits.empty() ? 0 : std::min(had->size(), kMostShallowNeighbours);
    commits.insert(commits.end(), had->begin(), had->begin() + static_cast<ptrdiff_t>(count));
  }
  return commits;
}

// Whether each want leads to a commit that the client has, so that more rounds would save little.
bool Negotiation::has_seen_enough() {
  if (common_.empty()) return false;
  PerCommit<uint8_t> adrift;
  const std::vector<CommitRef>& commits = range().commits;
  for (auto at = commits.rbegin(); at != commits.rend(); ++at) {
    const auto parents = graph_.parents(*at);
    const bool is_adrift = !is_cut(*at) && std::all_of(parents.begin(), parents.end(),
                                                       [&](CommitRef parent) { return adrift[parent] != 0; });
    adrift[*at] = is_adrift ? 1 : 0;
  }
  return std::none_of(wants_.begin(), wants_.end(), [&](CommitRef want) { return adrift[want] != 0; });
}

void Negotiation::append_shallow_lines(std::string& out) const {
  for (const CommitRef commit : newly_shallow_) append_line(out, "shallow " + graph_.id(commit).hex());
  for (const CommitRef commit : unshallowed_) append_line(out, "unshallow " + graph_.id(commit).hex());
}

bool Negotiation::respond_version_0(std::string& out) {
  using Acks = FetchRequest::Acks;
  if (request_.deepens()) {
    append_shallow_lines(out);
    out += kFlush;
  }
  if (!request_.negotiates) return false;
  const auto acknowledge = [&](CommitRef commit, Bytes status) {
    append_line(out, concat("ACK ", graph_.id(commit).hex(), status));
  };
  if (common_.empty()) {
    append_line(out, "NAK");
    return request_.done;
  }
  if (request_.acks == Acks::first_only) {
    acknowledge(common_.front(), "");
    return request_.done;
  }
  for (const CommitRef commit : common_)
    acknowledge(commit, request_.acks == Acks::detailed ? " common" : " continue");
  if (!request_.done) {
    const bool ready = request_.acks == Acks::detailed && has_seen_enough();
    if (ready) acknowledge(common_.back(), " ready");
    append_line(out, "NAK");
    if (!ready || !request_.may_finish_early) return false;
  }
  acknowledge(common_.back(), "");
  return true;
}

bool Negotiation::respond_version_2(std::string& out) {
  if (!request_.done && (!request_.haves.empty() || !request_.may_finish_early)) {
    append_line(out, "acknowledgments");
    if (common_.empty()) append_line(out, "NAK");
    for (const CommitRef commit : common_) append_line(out, "ACK " + graph_.id(commit).hex());
    if (!request_.may_finish_early || !has_seen_enough()) {
      out += kFlush;
      return false;
    }
    append_line(out, "ready");
    out += kDelimiter;
  }
  if (request_.deepens() || !request_.shallow.empty()) {
    append_line(out, "shallow-info");
    append_shallow_lines(out);
    out += kDelimiter;
  }
  append_line(out, "packfile");
  return true;
}

bool Negotiation::respond(std::string& out) {
  return request_.version_2 ? respond_version_2(out) : respond_version_0(out);
}

}  // namespace branchly
