#include "repo/history/blame.hpp"

#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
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

// The file may name commits that this repository lacks.
void add_listed_commits(Repository& repo, const BlameRequest& request, std::set<ObjectId>& commits) {
  const SharedBytes content =
      read_file(repo, *request.ignore_file, request.revision, true).value_or(SharedBytes());
  kLargestList.check(content.size());
  Bytes rest = content.view();
  take_prefix(rest, kUtf8Mark);
  for (uint64_t number = 1; !rest.empty(); ++number) {
    check_interrupts();
    Bytes line = take_until(rest, '\n');
    line = trimmed(take_until(line, '#'));
    const auto id = ObjectId::parse(ascii_lower(line), repo.format());
    if (id && *id && repo.objects().type_of(*id)) commits.insert(repo.objects().peel(*id));
    if (id || line.empty()) continue;
    throw Error(ErrorCode::invalid,
                concat("line ", std::to_string(number), " of ", in_quotes(request.ignore_file->bytes()),
                       " is not a whole commit id: ", in_quotes(line)))
        .with("path", request.ignore_file->bytes())
        .with("line", number);
  }
}

BlameOptions blame_options(Repository& repo, const BlameRequest& request) {
  BlameOptions options{request.rules};
  for (const std::string& revision : request.ignore_revisions) {
    check_interrupts();
    options.ignored_commits.insert(resolve_commit(repo, revision));
  }
  if (request.ignore_file) add_listed_commits(repo, request, options.ignored_commits);
  return options;
}

}  // namespace

BlamedFile::BlamedFile(Repository& repo, const BlameRequest& request) {
  const BlameRange& range = request.range;
  if (range.first == 0 || range.last < range.first) {
    throw Error(ErrorCode::invalid, range.first == 0
                                        ? "the first line cannot be 0"
                                        : concat("last line ", std::to_string(range.last),
                                                 " is before first line ", std::to_string(range.first)))
        .hint("Lines count from 1, and a range includes both of its ends.");
  }
  const CommitRef commit = repo.graph().ref(resolve_commit(repo, request.revision));
  content_ = as_compared(read_file(repo, request.path, request.revision, false).value_or(SharedBytes()),
                         request.rules);
  text_ = content_.view();
  const uint32_t begin = skip_lines(text_, range.first - 1);
  Bytes rest = text_;
  const LineRange lines{begin, begin + skip_lines(rest, range.last - begin)};

  origins_ = blame_lines(repo.graph(), commit, request.path.bytes(), lines, blame_options(repo, request));
  size_t count = 0;
  for (const BlameOrigin& origin : origins_) count += origin.runs.size();
  runs_.reserve(count);
  for (uint32_t origin = 0; origin < origins_.size(); ++origin) {
    for (const LineRun& run : std::exchange(origins_[origin].runs, {})) runs_.push_back({run, origin});
  }
  std::ranges::sort(runs_, {}, [](const OriginRun& each) { return each.run.first_line; });
}

std::optional<BlamedLine> BlamedFile::next() {
  for (; next_run_ < runs_.size(); ++next_run_, given_of_run_ = 0) {
    const auto& [run, origin] = runs_[next_run_];
    if (given_of_run_ == run.in_version.size()) continue;
    const uint32_t at = ++given_of_run_;
    return BlamedLine{run.first_line + at, run.in_version.begin + at, take_until(text_, '\n'),
                      origins_[origin]};
  }
  return std::nullopt;
}

}  // namespace branchly
