#include "cli/pages/changes.hpp"

#include "base/text.hpp"
#include "cli/pages/lines.hpp"

namespace branchly::cli::pages {
namespace {

constexpr uint64_t kFilesInPage = 30;
// Of each file, among others.
constexpr uint64_t kLinesInSummary = 300;
constexpr size_t kMostKeys = 200;

// Other names are tried too once a file is alone on its page.
bool is_named_as_data(Bytes path) {
  const std::string ending = ascii_lower(path.substr(path.rfind('.') + 1));
  return Bytes(" json jsonc json5 geojson ipynb yaml yml toml csv tsv po pot ")
             .find(concat(" ", ending, " ")) != std::string::npos;
}

uint64_t number_after(Bytes header, char sign) {
  take_until(header, sign);
  return parse_decimal(header.substr(0, header.find_first_of(", "))).value_or(0);
}

// Returns whether the patch has more lines than these.
bool add_patch_lines(Bytes patch, uint64_t skipped, uint64_t most, Model& file) {
  patch.remove_prefix(std::min(patch.find("\n@@"), patch.size() - 1) + 1);
  uint64_t old_number = 0;
  uint64_t new_number = 0;
  for (uint64_t count = 0; !patch.empty() && count < skipped + most; ++count) {
    const Bytes line = take_until(patch, '\n');
    const bool is_old = line.starts_with(' ') || line.starts_with('-');
    const bool is_new = line.starts_with(' ') || line.starts_with('+');
    if (line.starts_with("@@")) {
      old_number = number_after(line, '-');
      new_number = number_after(line, '+');
    }
    if (count >= skipped) {
      file.add("lines")
          .set("change", is_old == is_new ? (is_old ? "same" : "hunk")
                         : is_old         ? "removed"
                                          : "added")
          .set("old_number", is_old ? std::to_string(old_number) : "")
          .set("new_number", is_new ? std::to_string(new_number) : "")
          .set("text", shown_line(line));
    }
    old_number += is_old ? 1 : 0;
    new_number += is_new ? 1 : 0;
  }
  return !patch.empty();
}

// A file that cannot be read as data has its lines alone.
void add_keys(RepoPage& page, Bytes base, Bytes head, Model& file) {
  page.transaction().attempt([&] {
    std::vector<Model> keys = page.rows(
        "left(pointer, 500) AS pointer, left(old_value::text, 500) AS old_value, left(new_value::text, 500) "
        "AS new_value",
        "branchly_json_diff($1, $2, $3, $4) LIMIT " + std::to_string(kMostKeys + 1),
        {base, head, file["path"]});
    file.flag("has_keys", !keys.empty()).flag("has_more_keys", keys.size() > kMostKeys);
    keys.resize(std::min(keys.size(), kMostKeys));
    file.lists["keys"] = std::move(keys);
  });
}

}  // namespace

void add_changes(RepoPage& page, Bytes base, Bytes head, Bytes self) {
  const Bytes path = page.argument("path");
  const bool is_alone = !path.empty();
  const Paging paging(page.head(), is_alone ? kLinesInPage : kFilesInPage);
  db::Parameters sides = {base.empty() ? head : base, base.empty() ? db::Parameter(nullptr) : head};
  if (is_alone) sides.emplace_back(show_name(path));
  const std::string longest = is_alone ? "8000000" : "100000";
  std::vector<Model> files = page.rows(
      concat(path_columns(), ", ", shortened_path("old_path"),
             " AS old_path, status, additions::text, deletions::text, nullif(is_binary, false)::text AS "
             "is_binary, "
             "CASE WHEN old_mode <> new_mode THEN old_mode || ' to ' || new_mode END AS modes, left(patch, ",
             longest, ") AS patch, nullif(length(patch) > ", longest, ", false)::text AS is_cut"),
      is_alone ? "branchly_diff_file($1, $4, $2, $3, with_hunks => false, decode_utf16 => true)"
               : "branchly_diff($1, $2, $3, with_hunks => false, decode_utf16 => true)" + paging.clause(),
      sides);
  if (!is_alone) paging.finish(files, page.model());

  for (Model& file : files) {
    const bool has_name = file["is_path_cut"].empty();
    const std::string name = has_name ? read_shown_name(file["path"]) : "";
    const std::string patch(file["patch"]);
    file.set("patch", "").set("link", page.link("tree", file["status"] == "deleted" ? base : head, name));
    const bool has_more = !patch.empty() && add_patch_lines(patch, is_alone ? paging.skipped() : 0,
                                                            is_alone ? paging.size() : kLinesInSummary, file);
    if (is_alone) {
      paging.add_links(has_more, page.model());
      file.flag("is_cut", !has_more && !file["is_cut"].empty());
    } else if (!has_name) {
      file.flag("is_cut", has_more || !file["is_cut"].empty());
    } else if (has_more || !file["is_cut"].empty()) {
      file.flag("is_cut", false)
          .set("whole_link",
               concat(self, self.find('?') == Bytes::npos ? "?" : "&", "path=", percent_encoded(name, "/")));
    }
    if (has_name && file["status"] == "modified" && file["is_binary"].empty() &&
        (is_alone || is_named_as_data(name)))
      add_keys(page, base, head, file);
  }
  page.model().flag("has_no_changes", files.empty()).lists["files"] = std::move(files);
}

}  // namespace branchly::cli::pages
