// Searching files.
#include "repo/history/grep.hpp"

#include "api/call/call.hpp"

namespace branchly::api {

BRANCHLY_FUNCTION(branchly_grep, call) {
  Repository& repo = call.open_repo(Access::read);
  const pg::Regex pattern = call.pattern("pattern");
  const auto grep = std::make_shared<Grep>(
      repo, GrepRequest{call.pathspec(), call.revision("rev"),
                        [pattern](Bytes file) { return pattern.may_match_a_line_of(file); },
                        [pattern](Bytes line) { return pattern.matches(line); },
                        call.count("context").value_or(0)});
  return call.rows_by_steps([grep](Rows& rows) {
    const auto found = grep->next();
    if (found) rows.add({Cell::name(found->path), Cell::number(found->line), Cell::prose(found->content)});
    return found.has_value();
  });
}

}  // namespace branchly::api
