#include "repo/history/blame.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "repo/history/files.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

// Takes up to `most` lines off the front of `text`, and returns how many there were.
uint32_t skip_lines(Bytes& text, uint32_t most) {
  uint32_t count = 0;
  for (; count < most && !text.empty(); ++count) {
    check_interrupts();
    take_until(text, '\n');
  }
  return count;
}

}  // namespace

void blame_file(Repository& repo, const RepoPath& path, Bytes revision, BlameRange range,
                FunctionRef<void(const BlamedLine&)> visit) {
  if (range.first == 0 || range.last < range.first) {
    throw Error(ErrorCode::invalid, range.first == 0
                                        ? "the first line cannot be 0"
                                        : concat("last line ", std::to_string(range.last),
                                                 " is before first line ", std::to_string(range.first)))
        .hint("Lines count from 1, and a range includes both of its ends.");
  }
  const CommitRef commit = repo.graph().ref(resolve_commit(repo, revision));
  const SharedBytes content = read_file(repo, path, revision, false).value_or(SharedBytes());
  Bytes text = content.view();
  const uint32_t begin = skip_lines(text, range.first - 1);
  Bytes rest = text;
  const LineRange lines{begin, begin + skip_lines(rest, range.last - begin)};

  const std::vector<BlameOrigin> origins = blame_lines(repo.graph(), commit, path.bytes(), lines);
  std::vector<std::pair<const LineRun*, const BlameOrigin*>> runs;
  for (const BlameOrigin& origin : origins) {
    for (const LineRun& run : origin.runs) runs.emplace_back(&run, &origin);
  }
  std::ranges::sort(runs, {}, [](const auto& each) { return each.first->first_line; });
  for (const auto& [run, origin] : runs) {
    for (uint32_t at = 1; at <= run->in_version.size(); ++at) {
      check_interrupts();
      visit({run->first_line + at, run->in_version.begin + at, take_until(text, '\n'), *origin});
    }
  }
}

}  // namespace branchly
