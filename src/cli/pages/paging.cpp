#include "cli/pages/paging.hpp"

#include <array>
#include <cstdio>

#include "base/text.hpp"

namespace branchly::cli::pages {
namespace {

// In characters.
constexpr Bytes kLongestShownPath = "16000";

}  // namespace

std::string link_to(Bytes path, const LinkArguments& arguments) {
  std::string link(path);
  for (const auto& [name, value] : arguments) {
    if (!value.empty())
      link += concat(link.size() == path.size() ? "?" : "&", name, "=", percent_encoded(value, "/"));
  }
  return link;
}

Paging::Paging(const serve::RequestHead& head, uint64_t size)
    : head_(head), size_(size), number_(parse_decimal(head.argument("page").value_or("1")).value_or(0)) {
  constexpr uint64_t kLastPage = 100'000;
  if (number_ < 1 || number_ > kLastPage)
    throw Refusal(Status::bad_request, "the page must be a number from 1 to " + std::to_string(kLastPage));
}

std::string Paging::clause() const {
  return concat(" LIMIT ", std::to_string(size_ + 1), " OFFSET ", std::to_string(skipped()));
}

void Paging::finish(std::vector<Model>& rows, Model& page) const {
  add_links(rows.size() > size_, page);
  if (rows.size() > size_) rows.pop_back();
}

void Paging::add_links(bool has_more, Model& page) const {
  const auto link = [&](uint64_t number) {
    const std::string digits = std::to_string(number);
    LinkArguments arguments = {{"page", digits}};
    for (const char* kept : {"q", "rev", "regex", "base", "head", "path"})
      arguments.emplace_back(kept, head_.argument(kept).value_or(""));
    return link_to("", arguments);
  };
  if (number_ > 1) page.set("previous_page", link(number_ - 1));
  if (has_more) page.set("next_page", link(number_ + 1));
}

std::string minute_of(Bytes column) {
  return concat("to_char(", column, " AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI')");
}

std::string subject_of(Bytes column) { return concat("split_part(left(", column, ", 200), chr(10), 1)"); }

std::string shortened_path(Bytes column) {
  return concat("CASE WHEN length(", column, ") > ", kLongestShownPath, " THEN left(", column, ", ",
                kLongestShownPath, ") || '...' ELSE ", column, " END");
}

std::string path_columns() {
  return concat(shortened_path("path"), " AS path, nullif(length(path) > ", kLongestShownPath,
                ", false)::text AS is_path_cut");
}

std::string readable_size(Bytes digits) {
  const auto bytes = parse_decimal(digits);
  if (!bytes || *bytes < 1024) return bytes ? concat(digits, *bytes == 1 ? " byte" : " bytes") : "";
  constexpr std::array kUnits = {"KiB", "MiB", "GiB", "TiB"};
  size_t unit = 0;
  double size = static_cast<double>(*bytes) / 1024;
  for (; size >= 1024 && unit + 1 < kUnits.size(); ++unit) size /= 1024;
  char text[32];
  std::snprintf(text, sizeof text, "%.1f %s", size, kUnits.at(unit));
  return text;
}

}  // namespace branchly::cli::pages
