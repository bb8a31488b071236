#include "git/apply/patch.hpp"

#include "base/text.hpp"
#include "git/apply/hunks.hpp"
#include "git/apply/names.hpp"
#include "git/patch/binary_patch.hpp"

namespace branchly {
namespace {

constexpr Limit kLongestNames{nullptr, "length of a patch's line of file names in bytes", 64 << 10};
constexpr Bytes kBinaryHint = "Make the patch with git diff --binary.";

class FileReader {
 public:
  FileReader(PatchLines& lines, const PatchOptions& options)
      : lines_(lines), start_(lines), options_(options) {}

  FilePatch read() {
    const auto names = take_names("diff --git ");
    while (names && take_git_header()) {
    }
    const bool is_moved = file_.kind == Kind::rename || file_.kind == Kind::copy;
    if (std::string path = names && !is_moved ? path_in_git_header(*names, options_.strip) : "";
        !path.empty())
      file_.paths = {std::move(path)};
    if (lines_.at("--- ")) take_old_and_new(is_moved);
    if (file_.paths.empty() || file_.paths.front().empty() || (is_moved && file_.source.empty()))
      throw start_.problem("the file's name cannot be told")
          .hint("Pass strip, the number of leading directories to drop.");
    if (lines_.take_after("Binary files ")) {
      file_.binary.kind = BinaryChange::Kind::unstated;
    } else if (lines_.take_after("GIT binary patch")) {
      take_binary();
    } else {
      file_.hunks = take_hunks(lines_, file_.paths.front(), options_.recount);
    }
    if (file_.kind == Kind::modify && file_.hunks.empty() && file_.binary.kind == BinaryChange::Kind::none &&
        file_.old_mode == file_.new_mode)
      throw start_.problem(in_quotes(file_.paths.front()) + " has a header, but no hunk")
          .with("path", file_.paths.front());
    return std::move(file_);
  }

 private:
  using Kind = FilePatch::Kind;

  std::optional<Bytes> take_names(Bytes prefix) {
    if (lines_.at(prefix)) kLongestNames.check(lines_.peek().size());
    return lines_.take_after(prefix);
  }

  FileMode parse_mode(Bytes text) const {
    text = trimmed(text);
    if (text == "120000") return FileMode::symlink;
    if (text == "160000") return FileMode::submodule;
    if (text.size() != 6 || !text.starts_with("100") || text.find_first_not_of("01234567") != Bytes::npos)
      throw start_.problem(in_quotes(text) + " is not the mode of a file");
    return (text[3] - '0') % 2 == 1 ? FileMode::executable : FileMode::file;
  }

  void set_kind(Kind kind) {
    if (file_.kind != Kind::modify && file_.kind != kind)
      throw start_.problem("the file's headers contradict each other");
    file_.kind = kind;
  }

  bool take_mode(Bytes prefix, FileMode& mode, Kind kind = Kind::modify) {
    const auto text = lines_.take_after(prefix);
    if (text) mode = parse_mode(*text);
    if (text && kind != Kind::modify) set_kind(kind);
    return text.has_value();
  }

  // These names lack the a/ or b/ of the others.
  bool take_move(Bytes verb, Kind kind) {
    const auto from = take_names(concat(verb, " from "));
    const auto name = from ? from : take_names(concat(verb, " to "));
    if (!name) return false;
    set_kind(kind);
    std::string path = stripped_name(*name, std::max(options_.strip.value_or(1), 1U) - 1);
    from ? static_cast<void>(file_.source = std::move(path)) : file_.paths.assign(1, path);
    return true;
  }

  bool take_index() {
    auto text = lines_.take_after("index ");
    if (!text) return false;
    file_.old_id = take_until(*text, '.');
    take_prefix(*text, ".");
    file_.new_id = take_until(*text, ' ');
    if (!text->empty() && file_.old_mode == FileMode::none && file_.new_mode == FileMode::none)
      file_.old_mode = file_.new_mode = parse_mode(*text);
    return true;
  }

  bool take_git_header() {
    return take_index() || take_mode("old mode ", file_.old_mode) || take_mode("new mode ", file_.new_mode) ||
           take_mode("new file mode ", file_.new_mode, Kind::create) ||
           take_mode("deleted file mode ", file_.old_mode, Kind::remove) ||
           take_move("rename", Kind::rename) || take_move("copy", Kind::copy) ||
           lines_.take_after("similarity index ") || lines_.take_after("dissimilarity index ");
  }

  void take_old_and_new(bool is_moved) {
    const PatchName before(take_names("--- ").value_or(""));
    const auto second = take_names("+++ ");
    if (!second) throw lines_.problem(R"(a "+++" line must follow the "---" line)");
    const PatchName after(*second);
    if (before.is_absent) set_kind(Kind::create);
    if (after.is_absent) set_kind(Kind::remove);
    if (file_.paths.empty() && !is_moved) file_.paths = candidate_paths(before, after, options_.strip);
  }

  // The block for the other direction follows, and is passed over like any other text.
  void take_binary() {
    BinaryChange& change = file_.binary;
    change.kind = lines_.at("delta ") ? BinaryChange::Kind::delta : BinaryChange::Kind::literal;
    const auto size =
        parse_decimal(lines_.take_after(lines_.at("delta ") ? "delta " : "literal ").value_or(""));
    while (size && !lines_.peek().empty() && decode_base85_line(lines_.peek(), change.deflated))
      lines_.take();
    if (!size || !lines_.peek().empty())
      throw lines_.problem("the binary data of " + in_quotes(file_.paths.front()) + " is malformed")
          .with("path", file_.paths.front());
    change.size = *size;
  }

  PatchLines& lines_;
  PatchLines start_;
  const PatchOptions& options_;
  FilePatch file_;
};

// A line that tells of a change must not be passed over.
void check_no_change_here(const PatchLines& lines) {
  if (lines.at("@@ -"))
    throw lines.problem("a hunk has no file").hint(R"(Put "--- a/PATH" and "+++ b/PATH" before it.)");
  if (lines.at("diff --cc ") || lines.at("diff --combined "))
    throw lines.problem("a merge's combined diff cannot be applied")
        .hint("Make the patch against one parent.");
  if (lines.at("Binary files ") && lines.peek().ends_with(" differ"))
    throw lines.problem("the change to a binary file is left out").hint(std::string(kBinaryHint));
}

}  // namespace

std::vector<FilePatch> parse_patch(Bytes text, const PatchOptions& options, const Limits& limits) {
  std::vector<FilePatch> files;
  for (PatchLines lines(text); !lines.done();) {
    if (lines.at("diff --git ") || lines.at_file_names()) {
      limits.commit_files.check(files.size() + 1);
      files.push_back(FileReader(lines, options).read());
    } else {
      check_no_change_here(lines);
      lines.take();
    }
  }
  return files;
}

}  // namespace branchly
