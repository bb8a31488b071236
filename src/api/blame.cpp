// The function that attributes a file's lines to commits.
#include "repo/history/blame.hpp"

#include <unordered_map>

#include "api/arguments/requests.hpp"
#include "api/call/call.hpp"
#include "git/object/commit.hpp"

namespace branchly::api {
namespace {

// The columns that all lines of one origin share, converted once.
struct OriginCells {
  OriginCells(CommitGraph& graph, const BlameOrigin& origin, const Mailmap& mailmap) {
    const auto converted = [](const Cell& cell) { return Cell::of(cell.datum()); };
    const DecodedCommit commit(graph.content(origin.commit), graph.store().format());
    const SignatureView author = mailmap.map(parse_signature(commit->author));

    id = converted(Cell::id(graph.id(origin.commit)));
    name = converted(Cell::prose(author.name));
    email = converted(Cell::prose(author.email));
    time = Cell::seconds(author.time);
    path = converted(Cell::name(origin.path));
    summary = converted(Cell::prose(commit.subject().empty() ? concat("(", graph.id(origin.commit).hex(), ")")
                                                             : std::string(commit.subject())));
  }

  Cell id;
  Cell name;
  Cell email;
  Cell time;
  Cell path;
  Cell summary;
};

}  // namespace

BRANCHLY_FUNCTION(branchly_blame, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const BlameRequest request{
      RepoPath::parse(call.name("path")),
      call.revision("rev"),
      {call.count("first_line").value_or(1), call.count("last_line").value_or(UINT32_MAX)},
      call.text_rules(),
      call.names("ignore_revs"),
      call.has("ignore_revs_file") ? std::optional(RepoPath::parse_file(call.name("ignore_revs_file")))
                                   : std::nullopt};
  const Mailmap mailmap = requested_mailmap(call, repo);
  std::unordered_map<const BlameOrigin*, OriginCells> origins;
  blame_file(repo, request, [&](const BlamedLine& line) {
    const OriginCells& origin =
        origins.try_emplace(&line.origin, repo.graph(), line.origin, mailmap).first->second;
    rows.add({Cell::number(line.number), Cell::prose(line.content), origin.id, origin.name, origin.time,
              origin.path, Cell::number(line.original_number), origin.email, origin.summary});
  });
  return {};
}

}  // namespace branchly::api
