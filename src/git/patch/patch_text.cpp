#include "git/patch/patch_text.hpp"

#include "base/text.hpp"
#include "git/patch/binary_patch.hpp"

namespace branchly {
namespace {

void append_line(std::string& to, const auto&... parts) {
  (to.append(Bytes(parts)), ...);
  to += '\n';
}

void append_metadata(std::string& to, const FileDiff& diff, const FileDiff::Section& section,
                     PatchStyle style) {
  const TreeItem& before = section.old_item;
  const TreeItem& after = section.new_item;
  if (!before) {
    append_line(to, "new file mode ", mode_digits(after.mode));
  } else if (!after) {
    append_line(to, "deleted file mode ", mode_digits(before.mode));
  } else if (before.mode != after.mode) {
    append_line(to, "old mode ", mode_digits(before.mode));
    append_line(to, "new mode ", mode_digits(after.mode));
  }
  if (const FileChange& change = diff.change(); change.is_rename()) {
    append_line(to, "similarity index ", std::to_string(similarity_percent(change.similarity)), "%");
    append_line(to, "rename from ", git_quote_path(change.old_path));
    append_line(to, "rename to ", git_quote_path(change.path));
  }
  if (before.id == after.id) return;
  const size_t digits = style == PatchStyle::readable ? 7 : Bytes::npos;
  append_line(to, "index ", before.id.hex(diff.format()).substr(0, digits), "..",
              after.id.hex(diff.format()).substr(0, digits),
              before.mode == after.mode ? concat(" ", mode_digits(after.mode)) : "");
}

std::string header_range(LineRange lines) {
  const std::string start = std::to_string(header_start(lines));
  return lines.size() == 1 ? start : concat(start, ",", std::to_string(lines.size()));
}

void append_hunks(std::string& to, const TextDiff& text) {
  // A large patch gets its room at once, since doubling would hold it three times over.
  constexpr uint64_t kLikelyHeader = 40;
  const TextDiff::Extent extent = text.extent();
  const uint64_t likely_size = to.size() + extent.bytes + extent.lines + kLikelyHeader * (extent.hunks + 8);
  if (likely_size > to.capacity()) to.reserve(likely_size + likely_size / 64);
  text.for_each_hunk([&](const Hunk& hunk) {
    append_line(to, "@@ -", header_range(hunk.old_lines), " +", header_range(hunk.new_lines),
                hunk.heading.empty() ? " @@" : " @@ ", hunk.heading);
    text.for_each_line(hunk, [&](const HunkLine& line) {
      to += line.old_number == 0 ? '+' : line.new_number == 0 ? '-' : ' ';
      to += line.text;
      if (!line.text.ends_with('\n')) to += "\n\\ No newline at end of file\n";
    });
  });
}

// A tab shows where a name with a space in it ends.
void append_label(std::string& to, Bytes marker, Bytes label) {
  append_line(to, marker, label, label.find(' ') == Bytes::npos ? "" : "\t");
}

}  // namespace

void append_patch(std::string& to, const FileDiff& diff, PatchStyle style) {
  constexpr Bytes kNoFile = "/dev/null";
  const FileChange& change = diff.change();
  const std::string old_name =
      git_quote_path(concat("a/", change.is_rename() ? change.old_path : change.path));
  const std::string new_name = git_quote_path(concat("b/", change.path));
  for (const FileDiff::Section& section : diff.sections()) {
    append_line(to, "diff --git ", old_name, " ", new_name);
    append_metadata(to, diff, section, style);
    // An empty file that comes or goes has only its header, even if an attribute calls it binary.
    if (section.old_item.id == section.new_item.id ||
        (section.old_content.empty() && section.new_content.empty()))
      continue;
    const Bytes old_label = section.old_item ? old_name : kNoFile;
    const Bytes new_label = section.new_item ? new_name : kNoFile;
    if (section.is_binary && style == PatchStyle::complete) {
      append_binary_patch(to, section.old_content, section.new_content);
    } else if (section.is_binary) {
      append_line(to, "Binary files ", old_label, " and ", new_label, " differ");
    } else if (section.text.has_hunks()) {
      append_label(to, "--- ", old_label);
      append_label(to, "+++ ", new_label);
      append_hunks(to, section.text);
    }
  }
}

}  // namespace branchly
