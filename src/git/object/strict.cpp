#include "git/object/strict.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "git/object/commit.hpp"
#include "git/object/tree.hpp"

namespace branchly {
namespace {

constexpr Bytes kDecimalDigits = "0123456789";

// "NAME <EMAIL> SECONDS +HHMM", to the letter.
const char* person_problem(Bytes line) {
  const size_t open = line.find_first_of("<>");
  if (open == Bytes::npos) return "missingEmail: a name has no email";
  if (line[open] == '>') return R"(badName: a name holds ">")";
  if (open == 0) return "missingNameBeforeEmail: an email has no name";
  if (line[open - 1] != ' ') return "missingSpaceBeforeEmail: an email follows its name without a space";
  const size_t close = line.find_first_of("<>", open + 1);
  if (close == Bytes::npos || line[close] != '>') return "badEmail: an email is not properly enclosed";
  line.remove_prefix(close + 1);
  if (!take_prefix(line, " ")) return "missingSpaceBeforeDate: a date follows its email without a space";
  const Bytes seconds = line.substr(0, line.find_first_not_of(kDecimalDigits));
  line.remove_prefix(seconds.size());
  if (seconds.starts_with('0') && seconds.size() > 1) return "zeroPaddedDate: a date starts with 0";
  if (!seconds.empty() && parse_decimal(seconds).value_or(UINT64_MAX) > INT64_MAX)
    return "badDateOverflow: a date is too large";
  if (seconds.empty() || !take_prefix(line, " ")) return "badDate: a date is not a number";
  const bool has_zone = (take_prefix(line, "+") || take_prefix(line, "-")) && line.size() == 4 &&
                        line.find_first_not_of(kDecimalDigits) == Bytes::npos;
  return has_zone ? nullptr : "badTimezone: a time zone is not a sign and four digits";
}

const char* ending_problem(Bytes content) {
  return content.find("\n\n") == Bytes::npos && !content.ends_with('\n')
             ? "unterminatedHeader: its last header has no newline"
             : nullptr;
}

const char* commit_problem(Bytes content, ObjectFormat format) {
  if (const char* problem = ending_problem(content)) return problem;
  Bytes headers = parse_commit(content, format).headers;
  if (!take_prefix(headers, "author ")) return "missingAuthor: no author follows its parents";
  if (const char* problem = person_problem(take_until(headers, '\n'))) return problem;
  if (headers.starts_with("author ")) return "multipleAuthors: it has several authors";
  if (!take_prefix(headers, "committer ")) return "missingCommitter: no committer follows its author";
  if (const char* problem = person_problem(take_until(headers, '\n'))) return problem;
  return content.find('\0') != Bytes::npos ? "nulInCommit: its message holds a NUL byte" : nullptr;
}

const char* tag_problem(Bytes content) {
  if (const char* problem = ending_problem(content)) return problem;
  // Its object, type and name. The oldest tags have no tagger.
  for (int line = 0; line < 3; ++line) take_until(content, '\n');
  return take_prefix(content, "tagger ") ? person_problem(take_until(content, '\n')) : nullptr;
}

const char* tree_problem(Bytes content, ObjectFormat format) {
  constexpr size_t kLongestEntryName = 4096;
  const char* start = content.data();
  for (TreeCursor at(content, format); !at.done(); at.advance()) {
    check_interrupts();
    if (*std::exchange(start, at->raw_id.end()) == '0') return "zeroPaddedFilemode: a mode starts with 0";
    if (at->raw_id.find_first_not_of('\0') == Bytes::npos) return "nullSha1: an entry's id is all zeros";
    if (at->name.size() > kLongestEntryName) return "largePathname: a name is longer than 4096 bytes";
  }
  return nullptr;
}

}  // namespace

const char* strict_problem(ObjectFormat format, ObjectType type, Bytes content) {
  if (type == ObjectType::commit) return commit_problem(content, format);
  if (type == ObjectType::tree) return tree_problem(content, format);
  return type == ObjectType::tag ? tag_problem(content) : nullptr;
}

const char* gitattributes_problem(Bytes content) {
  if (content.size() > size_t{100} << 20) return "gitattributesLarge: it is larger than 100 MB";
  for (content = content.substr(0, content.find('\0')); !content.empty(); check_interrupts()) {
    if (take_until(content, '\n').size() >= 2048)
      return "gitattributesLineLength: a line has 2048 bytes or more";
  }
  return nullptr;
}

}  // namespace branchly
