#include "git/apply/names.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// Whether `text` starts as `shape` does, in which a 9 stands for any digit.
bool has_shape(Bytes text, Bytes shape) {
  return text.size() >= shape.size() &&
         std::equal(shape.begin(), shape.end(), text.begin(),
                    [](char wanted, char c) { return wanted == '9' ? c >= '0' && c <= '9' : c == wanted; });
}

constexpr Bytes kStampShape = "9999-99-99 99:99:99";

// Such as "1969-12-31 19:00:00.000000000 -0500".
bool is_epoch(Bytes stamp) {
  const bool is_eve = stamp.starts_with("1969-12-31");
  if (!has_shape(stamp, kStampShape) || (!is_eve && !stamp.starts_with("1970-01-01"))) return false;
  const size_t sign = stamp.find_first_of("+-", kStampShape.size());
  if (sign == Bytes::npos || !has_shape(stamp.substr(sign + 1), "9999") ||
      stamp.substr(17, sign - 17).find_first_not_of("0. ") != Bytes::npos)
    return false;
  const auto minutes = [&](size_t hours_at, size_t minutes_at) {
    return static_cast<int64_t>(60 * parse_decimal(stamp.substr(hours_at, 2)).value_or(0) +
                                parse_decimal(stamp.substr(minutes_at, 2)).value_or(0));
  };
  return minutes(11, 14) - (is_eve ? 24 * 60 : 0) ==
         (stamp[sign] == '-' ? -1 : 1) * minutes(sign + 1, sign + 3);
}

// A tab comes before the date, unless pasting has turned it into spaces.
size_t end_of_name(Bytes text) {
  if (const size_t tab = text.find('\t'); tab != Bytes::npos) return tab;
  for (size_t space = 0; (space = text.find(' ', space + 1)) != Bytes::npos;) {
    if (has_shape(text.substr(space + 1), kStampShape)) return text.find_last_not_of(' ', space) + 1;
  }
  return text.find_last_not_of(' ') + 1;
}

Bytes without_directories(Bytes name, uint32_t count) {
  for (; count > 0 && !name.empty(); --count) {
    take_until(name, '/');
    while (name.starts_with('/')) name.remove_prefix(1);
  }
  take_prefix(name, "./");
  return name;
}

Bytes first_directory(Bytes name) { return name.substr(0, name.find('/') + 1); }

// Names with unlike first directories, as a/x and b/x, are of two copies of one tree.
std::vector<uint32_t> likely_strips(Bytes before, Bytes after) {
  if (!before.empty() && !after.empty() && first_directory(before) != first_directory(after) &&
      !first_directory(before).empty() && !first_directory(after).empty())
    return {1};
  const Bytes directory = first_directory(after.empty() ? before : after);
  if (directory == "a/" || directory == "b/" || directory == "/") return {1, 0};
  return {0, 1};
}

}  // namespace

PatchName::PatchName(Bytes text) {
  if (auto unquoted = take_c_quoted(text)) {
    name = std::move(*unquoted);
  } else {
    name = text.substr(0, end_of_name(text));
    text.remove_prefix(name.size());
  }
  if (name == "/dev/null") name.clear();
  is_absent = name.empty() || is_epoch(trimmed(text));
}

std::string stripped_name(Bytes written, uint32_t count) {
  Bytes rest = written;
  const auto unquoted = take_c_quoted(rest);
  return std::string(without_directories(unquoted && rest.empty() ? Bytes(*unquoted) : written, count));
}

std::string path_in_git_header(Bytes names, std::optional<uint32_t> strip) {
  for (const uint32_t count : {strip.value_or(0), strip.value_or(1)}) {
    for (size_t space = 0; (space = names.find(' ', space + 1)) != Bytes::npos; check_interrupts()) {
      std::string path = stripped_name(names.substr(0, space), count);
      if (!path.empty() && path == stripped_name(names.substr(space + 1), count)) return path;
    }
  }
  return {};
}

std::vector<std::string> candidate_paths(const PatchName& before, const PatchName& after,
                                         std::optional<uint32_t> strip) {
  std::vector<std::string> paths;
  for (const uint32_t count : strip ? std::vector{*strip} : likely_strips(before.name, after.name)) {
    Bytes first = without_directories(after.name, count);
    Bytes second = without_directories(before.name, count);
    // Of "x" and "x.new", the first is the file.
    if (first.starts_with(second)) std::swap(first, second);
    for (const Bytes path : {first, second}) {
      if (!path.empty() && std::find(paths.begin(), paths.end(), path) == paths.end())
        paths.emplace_back(path);
    }
  }
  return paths;
}

}  // namespace branchly
