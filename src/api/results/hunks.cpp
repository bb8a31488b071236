#include "api/results/hunks.hpp"

#include "pg/server/encoding.hpp"

namespace branchly::api {
namespace {

class HunkWriter {
 public:
  HunkWriter(JsonbWriter& json, const FileDiff::Section& section)
      : json_(json),
        text_(section.text),
        is_plain_(pg::is_server_text(section.old_content) && pg::is_server_text(section.new_content)) {}

  void write(const Hunk& hunk) {
    static const JsonbWriter::Keys kKeys{"lines",     "heading",   "new_lines",
                                         "new_start", "old_lines", "old_start"};
    uint32_t line_count = hunk.old_lines.size();
    for (const LineChange& change : hunk.changes) line_count += change.added.size();
    json_.begin_object(kKeys);
    json_.begin_array(line_count);
    text_.for_each_line(hunk, [&](const HunkLine& line) {
      if (!json_.overflowed()) write(line);
    });
    json_.end();
    write_prose(hunk.heading);
    for (const LineRange side : {hunk.new_lines, hunk.old_lines}) {
      json_.number(side.size());
      json_.number(header_start(side));
    }
    json_.end();
  }

 private:
  void write(const HunkLine& line) {
    static const JsonbWriter::Keys kEnded{"type", "content", "new_line", "old_line"};
    static const JsonbWriter::Keys kUnended{"type", "content", "new_line", "old_line", "no_newline"};
    const bool ended = line.text.ends_with('\n');
    json_.begin_object(ended ? kEnded : kUnended);
    json_.string(line.old_number == 0   ? Bytes("added")
                 : line.new_number == 0 ? Bytes("deleted")
                                        : Bytes("context"));
    write_prose(line.text.substr(0, line.text.size() - (ended ? 1 : 0)));
    for (const uint32_t number : {line.new_number, line.old_number}) {
      if (number == 0) {
        json_.null();
      } else {
        json_.number(number);
      }
    }
    if (!ended) json_.boolean(true);
    json_.end();
  }

  void write_prose(Bytes text) {
    if (is_plain_ || pg::is_server_text(text)) {
      json_.string(text);
    } else {
      json_.string(pg::prose_for_server(text));
    }
  }

  JsonbWriter& json_;
  const TextDiff& text_;
  // Whether no line needs escaping or converting.
  bool is_plain_;
};

}  // namespace

pg::Cell hunks_cell(const FileDiff& diff, JsonbWriter& json) {
  // Besides its content, a line or a hunk takes between these many bytes of keys, entries and numbers.
  constexpr uint64_t kLeastForLine = 80;
  constexpr uint64_t kMostForLine = 104;
  constexpr uint64_t kLeastForHunk = 128;
  constexpr uint64_t kMostForHunk = 256;
  uint64_t hunks = 0;
  uint64_t lines = 0;
  uint64_t bytes = 0;
  for (const FileDiff::Section& section : diff.sections()) {
    const TextDiff::Extent extent = section.text.extent();
    hunks += extent.hunks;
    lines += extent.lines;
    bytes += extent.bytes;
  }
  // In the database's encoding, a character of four bytes takes one at least.
  if (lines * kLeastForLine + hunks * kLeastForHunk + (bytes - lines) / 4 > JsonbWriter::kLargest) return {};
  json.clear(bytes + lines * kMostForLine + hunks * kMostForHunk);
  json.begin_array(static_cast<uint32_t>(hunks));
  for (const FileDiff::Section& section : diff.sections()) {
    if (!section.text.has_hunks()) continue;
    HunkWriter writer(json, section);
    section.text.for_each_hunk([&](const Hunk& hunk) {
      if (!json.overflowed()) writer.write(hunk);
    });
    if (json.overflowed()) return {};
  }
  json.end();
  return json.cell();
}

}  // namespace branchly::api
