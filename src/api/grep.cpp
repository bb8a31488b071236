// Searching files.
#include "repo/history/grep.hpp"

#include "api/call/call.hpp"

namespace branchly::api {

BRANCHLY_FUNCTION(branchly_grep, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const pg::Regex pattern = call.pattern("pattern");
  grep(repo,
       {call.pathspec(), call.revision("rev"), [&](Bytes file) { return pattern.may_match_a_line_of(file); },
        [&](Bytes line) { return pattern.matches(line); }, call.count("context").value_or(0)},
       [&](const GrepLine& found) {
         rows.add({Cell::name(found.path), Cell::number(found.line), Cell::prose(found.content)});
       });
  return {};
}

}  // namespace branchly::api
