// The function that attributes a file's lines to commits.
#include "repo/history/blame.hpp"

#include <unordered_map>

#include "api/arguments/requests.hpp"
#include "api/call/call.hpp"
#include "git/object/commit.hpp"
#include "repo/naming/revision.hpp"

namespace branchly::api {
namespace {

constexpr uint32_t kFirstLines = 100;

// The columns that all lines of one origin share, converted once.
struct OriginCells {
  OriginCells(CommitGraph& graph, const BlameOrigin& origin, const Mailmap& mailmap) {
    const auto converted = [](const Cell& cell) {
      return Cell::varlena(DatumGetPointer(cell.copied_datum()));
    };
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

// Makes the rows for one range of lines.
class BlameRows {
 public:
  BlameRows(Repository& repo, const BlameRequest& request) : repo_(repo), file_(repo, request) {}

  // False if there was no line left.
  bool add_next(Rows& rows, const Mailmap& mailmap) {
    const auto line = file_.next();
    if (!line) return false;
    const OriginCells& origin =
        origins_.try_emplace(&line->origin, repo_.graph(), line->origin, mailmap).first->second;
    rows.add({Cell::number(line->number), Cell::prose(line->content), origin.id, origin.name, origin.time,
              origin.path, Cell::number(line->original_number), origin.email, origin.summary});
    ++count_;
    return true;
  }
  uint32_t count() const { return count_; }

 private:
  Repository& repo_;
  BlamedFile file_;
  std::unordered_map<const BlameOrigin*, OriginCells> origins_;
  uint32_t count_ = 0;
};

}  // namespace

BRANCHLY_FUNCTION(branchly_blame, call) {
  Repository& repo = call.open_repo(Access::read);
  BlameRequest request{RepoPath::parse(call.name("path")),
                       call.revision("rev"),
                       {call.count("first_line").value_or(1), call.count("last_line").value_or(UINT32_MAX)},
                       call.text_rules(),
                       call.names("ignore_revs"),
                       call.has("ignore_revs_file")
                           ? std::optional(RepoPath::parse_file(call.name("ignore_revs_file")))
                           : std::nullopt};
  // Each range is traced from the start again, so there are two at most: a first screen, and the rest.
  const uint32_t last = request.range.last;
  if (call.is_read_on_demand())
    request.range.last = std::min<uint64_t>(last, uint64_t{request.range.first} + kFirstLines - 1);
  // A name such as main@{now} must not come to mean another commit in between.
  const bool is_split = request.range.last < last && request.range.first > 0;
  const std::string commit = is_split ? resolve_commit(repo, request.revision).hex() : "";
  return call.rows_by_steps([&repo, request, last, commit, mailmap = requested_mailmap(call, repo),
                             range = std::unique_ptr<BlameRows>()](Rows& rows) mutable {
    if (!range) range = std::make_unique<BlameRows>(repo, request);
    if (range->add_next(rows, mailmap)) return true;
    if (range->count() < kFirstLines || request.range.last == last) return false;
    range.reset();
    request.revision = commit;
    request.range = {request.range.last + 1, last};
    return true;
  });
}

}  // namespace branchly::api
