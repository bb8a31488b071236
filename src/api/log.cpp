// Functions that list and relate commits.
#include "repo/history/log.hpp"
#include "api/arguments/requests.hpp"
#include "api/call/call.hpp"
#include "git/history/ancestry.hpp"
#include "git/history/last_commits.hpp"
#include "git/object/commit.hpp"
#include "git/tags/dictionary.hpp"
#include "repo/history/files.hpp"
#include "repo/naming/revision.hpp"

namespace branchly::api {
namespace {

struct ShownCommit {
  ShownCommit(CommitGraph& graph, CommitRef commit, const Mailmap& mailmap)
      : view(graph.content(commit), graph.store().format()),
        author(mailmap.map(parse_signature(view->author))),
        committer(mailmap.map(parse_signature(view->committer))) {}

  DecodedCommit view;
  SignatureView author;
  SignatureView committer;
};

std::function<bool(Bytes)> line_test(Call& call, const char* argument) {
  if (!call.has(argument)) return {};
  return [pattern = call.pattern(argument)](Bytes text) { return pattern.matches_a_line_of(text); };
}

// Makes the rows of branchly_log and branchly_get_commit.
class CommitRows {
 public:
  CommitRows(Repository& repo, const Mailmap& mailmap)
      : repo_(repo), graph_(repo.graph()), mailmap_(mailmap) {
    repo.storage().list_refs(kTagPrefix, [&](const Ref& ref) {
      tags_[ref.peeled ? ref.peeled : ref.id].push_back(ref.name.substr(kTagPrefix.size()));
    });
  }

  void make(CommitRef commit, Bytes cursor, FunctionRef<void(pg::Cells)> emit) {
    if (!std::exchange(has_versioned_tags_, true)) add_versioned_tags(graph_.id(commit));
    const ShownCommit shown(graph_, commit, mailmap_);
    const ObjectId id = graph_.id(commit);
    parents_.clear();
    for (const ObjectId& parent : shown.view->parents) parents_.push_back(parent.hex());
    const auto* tags = tags_.find(id);
    emit({Cell::id(id), Cell::id(shown.view->tree), Cell::names(parents_), Cell::prose(shown.author.name),
          Cell::prose(shown.author.email), Cell::seconds(shown.author.time),
          Cell::prose(shown.committer.name), Cell::prose(shown.committer.email),
          Cell::seconds(shown.committer.time), Cell::prose(shown.view->message),
          Cell::names(tags != nullptr ? *tags : std::span<const std::string>()),
          Cell::number(graph_.version(commit)), Cell::raw(cursor)});
  }

 private:
  // Those of the branch at hand, and those that only the first row's own dictionary has.
  void add_versioned_tags(const ObjectId& first) {
    TagDictionary tags = tag_dictionary(graph_, std::array{tip_at_hand(repo_)});
    tags.merge(tag_dictionary(graph_, {&first, 1}));
    for (const auto& [name, values] : tags) {
      for (const ObjectId& commit : values) {
        std::vector<std::string>& names = tags_[commit];
        const auto place = std::lower_bound(names.begin(), names.end(), name);
        if (place == names.end() || *place != name) names.insert(place, name);
      }
    }
  }

  Repository& repo_;
  CommitGraph& graph_;
  const Mailmap& mailmap_;
  bool has_versioned_tags_ = false;
  IdMap<std::vector<std::string>> tags_;
  std::vector<std::string> parents_;
};

}  // namespace

BRANCHLY_FUNCTION(branchly_log, call) {
  constexpr Instant kSecond = 1'000'000;
  Repository& repo = call.open_repo(Access::read);
  const Instant since = std::max<Instant>(call.time("since").value_or(0), 0);
  const Instant until = call.time("until").value_or(INT64_MAX);
  const LogQuery query{.included = {},
                       .paths = call.pathspec(),
                       .since = (static_cast<uint64_t>(since) + kSecond - 1) / kSecond,
                       .until = until == INT64_MAX ? UINT64_MAX : static_cast<uint64_t>(until / kSecond),
                       .first_parent = call.flag("first_parent"),
                       .follow = call.flag("follow")};
  const uint32_t max_count = call.count("max_count").value_or(UINT32_MAX);
  repo.set_branch_at_hand(call.revision("rev"));
  const auto mailmap = std::make_shared<const Mailmap>(requested_mailmap(call, repo));
  const auto commits = std::make_shared<CommitRows>(repo, *mailmap);
  const auto log = std::make_shared<Log>(
      repo,
      LogRequest{call.revision("rev"), call.optional_text("after"), until < 0 ? 0 : max_count, query,
                 call.flag("all_refs"), line_test(call, "author"), line_test(call, "grep"), mailmap.get()});
  return call.rows_by_steps([&call, mailmap, commits, log, is_empty = true](Rows& rows) mutable {
    const auto commit = log->next();
    if (commit) commits->make(*commit, log->cursor(), [&](pg::Cells row) { rows.add(row); });
    if (std::exchange(is_empty, false) && !commit) call.warn_if_path_is_pattern();
    return commit.has_value();
  });
}

BRANCHLY_FUNCTION(branchly_get_commit, call) {
  Repository& repo = call.open_repo(Access::read);
  Result result;
  CommitRows(repo, requested_mailmap(call, repo))
      .make(repo.graph().ref(resolve_commit(repo, call.name("rev"))), "",
            [&](pg::Cells row) { result = call.record(row); });
  return result;
}

BRANCHLY_FUNCTION(branchly_last_commits, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const RepoPath path = call.path("path");
  if (path.is_root() && is_unborn_head(repo, call.revision("rev"))) return {};
  const ObjectId tip = resolve_commit(repo, call.revision("rev"));
  const TreeItem item = repo.objects().find_path(repo.tree_of(tip), path.bytes());
  if (!item) fail_no_such_path(path, call.revision("rev"));

  // A file is answered as the one wanted entry of its directory.
  const std::string prefix = item.is_directory() && !path.is_root()
                                 ? concat(path.bytes(), "/")
                                 : std::string(path.bytes().substr(0, path.bytes().rfind('/') + 1));
  CommitGraph& graph = repo.graph();
  const Mailmap mailmap = requested_mailmap(call, repo);
  for (const LastCommit& entry :
       last_commits(graph, graph.ref(tip), Bytes(prefix).substr(0, prefix.size() - 1))) {
    if (!path.covers(prefix + entry.name)) continue;
    const ShownCommit shown(graph, entry.commit, mailmap);
    rows.add({Cell::name(prefix + entry.name), Cell::raw(type_name(type_for(entry.item.mode))),
              Cell::id(graph.id(entry.commit)), Cell::prose(shown.author.name),
              Cell::prose(shown.author.email), Cell::seconds(shown.author.time),
              Cell::seconds(shown.committer.time), Cell::prose(shown.view->message)});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_merge_base, call) {
  Repository& repo = call.open_repo(Access::read);
  CommitGraph& graph = repo.graph();
  const CommitRef a = graph.ref(resolve_commit(repo, call.name("a")));
  const std::vector<CommitRef> bases =
      merge_bases(graph, a, graph.ref(resolve_commit(repo.source(), call.name("b"))));
  return Cell::id(bases.empty() ? ObjectId() : graph.id(bases.front()));
}

BRANCHLY_FUNCTION(branchly_ahead_behind, call) {
  Repository& repo = call.open_repo(Access::read);
  const Divergence counts = divergence(repo, call.name("base"), call.name("head"));
  return call.record({Cell::number(counts.ahead), Cell::number(counts.behind)});
}

}  // namespace branchly::api
