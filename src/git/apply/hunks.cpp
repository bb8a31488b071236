#include "git/apply/hunks.hpp"

#include "base/text.hpp"

namespace branchly {
namespace {

constexpr Limit kHunksInOneFile{nullptr, "number of hunks for one file", 1'000'000};
constexpr Bytes kRecountHint = "If its header's numbers are wrong or missing, pass recount => true.";

struct HeaderRange {
  uint64_t start;
  uint64_t count;
};

std::optional<uint64_t> take_number(Bytes& text) {
  const Bytes digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return parse_decimal(digits);
}

// Such as " -3,7".
std::optional<HeaderRange> take_range(Bytes& text, Bytes lead) {
  const auto start = take_prefix(text, lead) ? take_number(text) : std::nullopt;
  const auto count = take_prefix(text, ",") ? take_number(text) : 1;
  return start && count ? std::optional(HeaderRange{*start, *count}) : std::nullopt;
}

// Editors strip the space from an empty line of context. Nothing for a line that no hunk can hold.
std::optional<char> sign_of(const PatchLines& lines) {
  if (lines.done()) return std::nullopt;
  const char first = lines.peek().empty() ? ' ' : lines.rest().front();
  return first == ' ' || first == '-' || first == '+' ? std::optional(first) : std::nullopt;
}

// The "-- " that ends a mail, and not the removal of the line "- ".
bool at_signature(PatchLines lines) {
  const Bytes line = lines.take();
  return (line == "-- " || line == "--") && !lines.done() && !sign_of(lines) && !lines.at("@@") &&
         !lines.at("diff ") && !lines.at("\\") && !lines.at("```");
}

bool at_end_of_file_patch(const PatchLines& lines) {
  return lines.done() || lines.at("diff ") || lines.at_file_names() || at_signature(lines) ||
         lines.at("```") || lines.at("commit ");
}

class HunkReader {
 public:
  HunkReader(PatchLines& lines, Bytes path, size_t number)
      : lines_(lines), start_(lines), path_(path), number_(number) {}

  PatchHunk read(bool recount) {
    hunk_.line = lines_.number();
    Bytes header = hunk_.header = lines_.take();
    const auto before = take_range(header, "@@ -");
    const auto after = take_range(header, " +");
    if (before) hunk_.old_start = before->start;
    if (after) hunk_.new_start = after->start;
    const Bytes body = lines_.rest();
    if (recount) {
      take_uncounted();
    } else if (before && after && header.starts_with(" @@")) {
      take_counted(before->count, after->count);
    } else {
      fail("has a malformed header");
    }
    hunk_.body = body.substr(0, body.size() - lines_.rest().size());
    if (!recount && hunk_.old_lines == hunk_.context_lines && new_lines_ == hunk_.context_lines)
      fail("changes nothing");
    return hunk_;
  }

 private:
  void take_line(char sign) {
    lines_.take();
    if (lines_.at("\\ ")) lines_.take();
    hunk_.old_lines += sign != '+' ? 1 : 0;
    new_lines_ += sign != '-' ? 1 : 0;
    hunk_.context_lines += sign == ' ' ? 1 : 0;
    hunk_.ends_with_context = sign == ' ';
  }

  void take_counted(uint64_t old_count, uint64_t new_count) {
    while (hunk_.old_lines < old_count || new_lines_ < new_count) {
      const auto sign = sign_of(lines_);
      if (!sign) fail("has fewer lines than its header says");
      take_line(*sign);
      if (hunk_.old_lines > old_count || new_lines_ > new_count) fail("has other lines than its header says");
    }
  }

  // Empty lines at its end only set it apart from what follows.
  void take_uncounted() {
    while (true) {
      PatchLines ahead = lines_;
      while (!ahead.done() && ahead.peek().empty()) ahead.take();
      const auto sign = sign_of(ahead);
      if (!sign || at_end_of_file_patch(ahead)) return;
      while (lines_.number() < ahead.number()) take_line(' ');
      take_line(*sign);
    }
  }

  [[noreturn]] void fail(Bytes problem) const {
    throw start_.problem(concat("hunk ", std::to_string(number_), " of ", in_quotes(path_), " ", problem))
        .with("path", path_)
        .with("hunk", number_)
        .hint(std::string(kRecountHint));
  }

  PatchLines& lines_;
  PatchLines start_;
  Bytes path_;
  uint64_t number_;
  PatchHunk hunk_;
  uint64_t new_lines_ = 0;
};

}  // namespace

std::vector<PatchHunk> take_hunks(PatchLines& lines, Bytes path, bool recount) {
  std::vector<PatchHunk> hunks;
  while (lines.at("@@")) {
    kHunksInOneFile.check(hunks.size() + 1);
    hunks.push_back(HunkReader(lines, path, hunks.size() + 1).read(recount));
    // Git passes over what lies beyond a hunk's count, and so loses those changes without a word.
    for (; !lines.at("@@") && !at_end_of_file_patch(lines); lines.take()) {
      if (lines.at("Binary files ")) return hunks;
      if (sign_of(lines).value_or(' ') == ' ') continue;
      throw lines
          .problem(concat("a changed line follows the end of hunk ", std::to_string(hunks.size()), " of ",
                          in_quotes(path)))
          .with("path", path)
          .with("hunk", hunks.size())
          .hint(std::string(recount ? R"(Each line of a hunk must start with " ", "-" or "+".)"
                                    : kRecountHint));
    }
  }
  return hunks;
}

SignedLine take_hunk_line(Bytes& body) {
  SignedLine line{' ', take_whole_line(body)};
  if (!without_line_end(line.text).empty()) {
    line.sign = line.text.front();
    line.text.remove_prefix(1);
  }
  if (body.starts_with("\\ ")) {
    take_whole_line(body);
    line.text.remove_suffix(1);
  }
  return line;
}

}  // namespace branchly
