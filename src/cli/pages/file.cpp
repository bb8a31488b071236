// One file, with or without the commit of each line.
#include "base/lfs_pointer.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "cli/pages/lines.hpp"
#include "cli/pages/repo_page.hpp"
#include "cli/routes/routes.hpp"

namespace branchly::cli::pages {
namespace {

constexpr uint64_t kLargestShown = 8 * kMegabyte;

void add_blame(RepoPage& page, const serve::Place& place, uint64_t skipped, std::vector<Model>& lines) {
  std::vector<Model> blamed =
      page.rows(concat("oid, left(author_name, 100) AS author, left(summary, 200) AS subject, left(",
                       minute_of("authored_at"), ", 10) AS date"),
                "branchly_blame($1, $2, $3, $4, $5, decode_utf16 => true)",
                {show_name(place.path), place.commit, std::to_string(skipped + 1),
                 std::to_string(skipped + lines.size())});
  for (size_t at = 0; at < std::min(blamed.size(), lines.size()); ++at) {
    if (at > 0 && blamed[at]["oid"] == blamed[at - 1]["oid"]) continue;
    page.link_commit(lines[at].add("origin", blamed[at]));
  }
}

void add_lines(RepoPage& page, const serve::Place& place, Bytes text, bool with_blame) {
  const Paging paging(page.head(), kLinesInPage);
  std::vector<Model> lines;
  for (uint64_t number = 1; !text.empty() && lines.size() < paging.size(); ++number) {
    const Bytes line = take_until(text, '\n');
    if (number > paging.skipped())
      lines.emplace_back().set("number", std::to_string(number)).set("text", shown_line(line));
  }
  paging.add_links(!text.empty(), page.model());
  if (with_blame && !lines.empty()) add_blame(page, place, paging.skipped(), lines);
  page.model().lists["lines"] = std::move(lines);
}

// Why there are no lines to show; empty if there are.
std::string add_content(RepoPage& page, const serve::Place& place, const Model& entry, bool with_blame) {
  if (entry["type"] != "blob") return concat("A submodule, at commit ", entry["oid"], ".");
  if (parse_decimal(entry["size"]) > kLargestShown) return "This file is too large to show.";
  const db::Parameters file = {show_name(place.path), place.commit};
  std::string text = page.value("branchly_read($1, $2, $3)", file).value_or("");
  bool can_show_picture = !serve::picture_type(place.path).empty() && entry["mode"] != "120000";
  std::string notice;
  if (const auto pointer = LfsPointer::parse(text)) {
    const bool is_stored = !page.rows("oid", "branchly_lfs_objects($1, $2)", {pointer->oid.hex()}).empty();
    can_show_picture &= is_stored;
    page.model().set("size", readable_size(std::to_string(pointer->size)));
    notice = is_stored ? "Stored with Git LFS." : "This points at Git LFS content that the repository lacks.";
  }
  page.model().flag("is_picture", can_show_picture && !with_blame);
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff"))
    page.transaction().attempt(
        [&] { text = page.value("branchly_read_text($1, $2, $3)", file).value_or(""); });
  if (Bytes(text).substr(0, 8000).find('\0') != Bytes::npos)
    return can_show_picture ? "" : "This file is binary.";
  add_lines(page, place, text, with_blame);
  return text.empty() ? "This file is empty." : notice;
}

}  // namespace

Answer show_file(RepoPage& page, const serve::Place& place, const Model& entry, bool with_blame) {
  Model& model = page.model();
  model.set("size", readable_size(entry["size"])).flag("with_blame", with_blame);
  model.set("kind", entry["mode"] == "120000"   ? "symbolic link"
                    : entry["mode"] == "100755" ? "executable"
                                                : "");
  model.set("file_link", page.link("tree", place.revision, place.path));
  model.set("blame_link", page.link("blame", place.revision, place.path));
  model.set("raw_link", page.link("raw", place.revision, place.path));
  model.set("notice", add_content(page, place, entry, with_blame));
  return page.finish(Template::file, place.path);
}

}  // namespace branchly::cli::pages
