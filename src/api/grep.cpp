// Searching files with PostgreSQL's regular expressions.
#include "api/call.hpp"
#include "pg/server/encoding.hpp"
#include "repo/history/log.hpp"

extern "C" {
#include <catalog/pg_collation.h>
#include <regex/regex.h>
#include <utils/builtins.h>
}

namespace branchly::api {
namespace {

// PostgreSQL matches on a copy with four bytes for each character.
constexpr size_t kLargestSearchedWhole = 4 * kMegabyte;
constexpr size_t kLongestSearchedLine = 200 * kMegabyte;

class Pattern {
 public:
  Pattern(Bytes source, bool ignore_case)
      : source_(reinterpret_cast<text*>(DatumGetPointer(Cell::raw(source).datum()))),
        flags_(REG_ADVANCED | (ignore_case ? REG_ICASE : 0)) {
    // With these, a line on its own can match where the same line within its file does not.
    for (const Bytes context : {"\\A", "\\Z", "(?", "***"})
      is_line_local_ &= source.find(context) == Bytes::npos;
    pg::parse_guarded([&] {
      RE_compile_and_execute(source_, const_cast<char*>(""), 0, flags_, DEFAULT_COLLATION_OID, 0, nullptr);
    });
  }

  bool may_match_in(Bytes file) const {
    return !is_line_local_ || file.size() > kLargestSearchedWhole || search(file, flags_ | REG_NEWLINE);
  }
  bool matches(Bytes line) const { return search(line.substr(0, kLongestSearchedLine), flags_); }

 private:
  // Bytes that are not text are matched as they are shown: escaped.
  bool search(Bytes bytes, int flags) const {
    std::string shown;
    if (!pg::is_server_text(bytes)) bytes = shown = pg::prose_for_server(bytes);
    return pg::guarded([&] {
      return RE_compile_and_execute(source_, const_cast<char*>(bytes.data()), static_cast<int>(bytes.size()),
                                    flags, DEFAULT_COLLATION_OID, 0, nullptr);
    });
  }

  text* source_;
  int flags_;
  bool is_line_local_ = true;
};

}  // namespace

BRANCHLY_FUNCTION(branchly_grep, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const Pattern pattern(call.server_text("pattern"), call.flag("ignore_case"));
  grep(
      repo, call.path("path"), call.revision("rev"), [&](Bytes file) { return pattern.may_match_in(file); },
      [&](Bytes line) { return pattern.matches(line); },
      [&](const GrepMatch& match) {
        rows.add({Cell::name(match.path), Cell::number(match.line), Cell::prose(match.content)});
      });
  return {};
}

}  // namespace branchly::api
