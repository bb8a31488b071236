#include "git/fast_import/identity.hpp"

#include <algorithm>
#include <array>
#include <chrono>

#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly::fast_import {
namespace {

constexpr std::array<Bytes, 12> kMonths{"jan", "feb", "mar", "apr", "may", "jun",
                                        "jul", "aug", "sep", "oct", "nov", "dec"};
constexpr std::array<Bytes, 7> kWeekdays{"mon", "tue", "wed", "thu", "fri", "sat", "sun"};
// The names that RFC 2822 allows.
constexpr std::pair<Bytes, Bytes> kZones[] = {{"ut", "+0000"},  {"utc", "+0000"}, {"gmt", "+0000"},
                                              {"z", "+0000"},   {"est", "-0500"}, {"edt", "-0400"},
                                              {"cst", "-0600"}, {"cdt", "-0500"}, {"mst", "-0700"},
                                              {"mdt", "-0600"}, {"pst", "-0800"}, {"pdt", "-0700"}};

// The digits after the sign.
std::optional<uint64_t> zone_number(Bytes zone) {
  return zone.starts_with('+') || zone.starts_with('-') ? parse_decimal(zone.substr(1)) : std::nullopt;
}

bool is_raw_date(Bytes date, bool any_zone) {
  const auto seconds = parse_decimal(take_until(date, ' '));
  const auto zone = zone_number(date);
  return seconds && zone && (any_zone || *zone <= 1400);
}

// Each word is known by its shape, so that both "Tue, 6 Feb 2007 11:22:18 -0500" and
// "Tue Feb 6 11:22:18 2007 -0500" are read.
class MailDate {
 public:
  bool take_word(Bytes word) {
    const Bytes stem = word.substr(0, 3);
    const auto* const zone = std::find_if(std::begin(kZones), std::end(kZones),
                                          [&](const auto& named) { return named.first == word; });
    if (zone != std::end(kZones)) word = zone->second;
    if (const auto digits = zone_number(word)) {
      zone_ = word == "-0000" ? "+0000" : word;
      offset_ =
          static_cast<int64_t>(*digits / 100 % 100 * 3600 + *digits % 100 * 60) * (word[0] == '-' ? -1 : 1);
      return word.size() == 5 && *digits / 100 < 24 && *digits % 100 < 60;
    }
    if (word.find(':') != Bytes::npos) return take_clock(word);
    if (const auto number = parse_decimal(word); number && word.size() <= 4) {
      if (word.size() <= 2 && day_ == 0) {
        day_ = static_cast<unsigned>(*number);
      } else {
        year_ = static_cast<int>(*number) + (word.size() > 2 ? 0 : *number < 50 ? 2000 : 1900);
      }
      return true;
    }
    if (const auto* month = std::find(kMonths.begin(), kMonths.end(), stem); month != kMonths.end()) {
      month_ = static_cast<unsigned>(month - kMonths.begin() + 1);
      return true;
    }
    return word.empty() || std::find(kWeekdays.begin(), kWeekdays.end(), stem) != kWeekdays.end();
  }

  std::optional<std::string> raw() const {
    const std::chrono::year_month_day date{std::chrono::year(year_), std::chrono::month(month_),
                                           std::chrono::day(day_)};
    if (!date.ok() || clock_ < 0) return std::nullopt;
    const int64_t seconds = std::chrono::sys_days(date).time_since_epoch().count() * 86400 + clock_ - offset_;
    return seconds < 0 ? std::nullopt : std::optional(concat(std::to_string(seconds), " ", zone_));
  }

 private:
  bool take_clock(Bytes word) {
    const auto hours = parse_decimal(take_until(word, ':'));
    const auto minutes = parse_decimal(take_until(word, ':'));
    const auto seconds = parse_decimal(word.empty() ? "0" : word);
    if (!hours || !minutes || !seconds || *hours > 23 || *minutes > 59 || *seconds > 60) return false;
    clock_ = static_cast<int64_t>(*hours * 3600 + *minutes * 60 + *seconds);
    return true;
  }

  int year_ = 0;
  unsigned month_ = 0;
  unsigned day_ = 0;
  int64_t clock_ = -1;
  int64_t offset_ = 0;
  std::string zone_ = "+0000";
};

std::optional<std::string> raw_from_mail_date(Bytes date) {
  std::string words(date.substr(0, date.find('(')));
  for (char& c : words) c = c == ',' ? ' ' : ascii_lower(c);
  MailDate parsed;
  for (Bytes rest = words; !rest.empty();) {
    if (!parsed.take_word(take_until(rest, ' '))) return std::nullopt;
  }
  return parsed.raw();
}

std::optional<std::string> raw_date(Bytes date, DateFormat format, int64_t now) {
  if (format == DateFormat::rfc2822) return raw_from_mail_date(date);
  if (format == DateFormat::now)
    return date == "now" ? std::optional(std::to_string(now) + " +0000") : std::nullopt;
  return is_raw_date(date, format == DateFormat::raw_permissive) ? std::optional(std::string(date))
                                                                 : std::nullopt;
}

}  // namespace

DateFormat parse_date_format(Bytes name) {
  if (name == "raw") return DateFormat::raw;
  if (name == "raw-permissive") return DateFormat::raw_permissive;
  if (name == "rfc2822") return DateFormat::rfc2822;
  if (name == "now") return DateFormat::now;
  fail_invalid("unknown date format " + in_quotes(name));
}

std::string stored_identity(Bytes line, DateFormat format, int64_t now) {
  const size_t open = line.find_first_of("<>");
  const size_t close = open == Bytes::npos ? open : line.find_first_of("<>", open + 1);
  if (close == Bytes::npos || line[open] != '<' || (open > 0 && line[open - 1] != ' ') ||
      !line.substr(close).starts_with("> ")) {
    fail_invalid(R"(expected "Name <email> date", found )" + in_quotes(line));
  }
  const Bytes given = line.substr(close + 2);
  const auto date = raw_date(given, format, now);
  if (!date) {
    throw Error(ErrorCode::invalid, "invalid date " + in_quotes(given))
        .hint(
            R"(Dates look like "1700000000 +0100", unless "feature date-format=..." names another format.)");
  }
  // An absent name is still followed by its space.
  return concat(open == 0 ? " " : "", line.substr(0, close + 2), *date);
}

}  // namespace branchly::fast_import
