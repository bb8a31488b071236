#include "repo/topics/approximate_date.hpp"

#include <ctime>

#include "base/error.hpp"
#include "base/text.hpp"
#include "git/object/signature.hpp"

namespace branchly {
namespace {

constexpr size_t kLongestDate = 200;
constexpr Bytes kDigits = "0123456789";
constexpr Bytes kMonths[] = {"january", "february", "march",     "april",   "may",      "june",
                             "july",    "august",   "september", "october", "november", "december"};
constexpr Bytes kWeekdays[] = {"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"};

// Months and days move the calendar and leave the time of day; seconds move the clock.
struct DateShift {
  int64_t months = 0;
  int64_t days = 0;
  int64_t seconds = 0;
};

std::optional<DateShift> unit_named(Bytes word) {
  constexpr std::pair<Bytes, DateShift> kUnits[] = {
      {"year", {12, 0, 0}},  {"month", {1, 0, 0}},   {"fortnight", {0, 14, 0}}, {"week", {0, 7, 0}},
      {"day", {0, 1, 0}},    {"hour", {0, 0, 3600}}, {"minute", {0, 0, 60}},    {"min", {0, 0, 60}},
      {"second", {0, 0, 1}}, {"sec", {0, 0, 1}}};
  if (word.ends_with('s')) word.remove_suffix(1);
  for (const auto& [name, shift] : kUnits) {
    if (name == word) return shift;
  }
  return std::nullopt;
}

// Three letters are enough.
std::optional<int> position_among(std::span<const Bytes> names, Bytes word) {
  for (size_t i = 0; i < names.size(); ++i) {
    if (word.size() >= 3 && names[i].starts_with(word)) return static_cast<int>(i);
  }
  return std::nullopt;
}

// Eight digits at most, so that no sum of shifts overflows.
std::optional<int> small_number(Bytes word) {
  const auto value = word.size() <= 8 ? parse_decimal(word) : std::nullopt;
  return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

std::optional<int> count_named(Bytes word) {
  if (word == "last" || word == "this" || word == "next") return word == "last" ? -1 : word == "next" ? 1 : 0;
  const int sign = take_prefix(word, "-") ? -1 : 1;
  take_prefix(word, "+");
  const auto value = small_number(word);
  return value ? std::optional(sign * *value) : std::nullopt;
}

// A number is parted from the letters after it, so that "2weeks", "3pm" and "20jan" are two words.
std::vector<Bytes> date_words(Bytes text) {
  std::vector<Bytes> words;
  while (!text.empty()) {
    const Bytes word = take_until(text, ' ');
    const size_t end = word.find_first_not_of(kDigits, 1);
    const bool is_joined = end != Bytes::npos && word[end] >= 'a' && count_named(word.substr(0, end));
    if (!word.empty()) words.push_back(is_joined ? word.substr(0, end) : word);
    if (is_joined) words.push_back(word.substr(end));
  }
  return words;
}

// Works out the day itself, and leaves the time of day and the zone to the host.
class DateReader {
 public:
  explicit DateReader(Bytes text) {
    const std::vector<Bytes> words = date_words(text);
    for (size_t i = 0; i < words.size(); ++i) {
      if (i + 1 < words.size() && read_pair(words[i], words[i + 1])) {
        ++i;
      } else {
        read_word(words[i]);
      }
    }
    if (words.empty() || (!month_ && (day_ || year_))) fail_invalid("it names no day");
  }

  ApproximateDate result(RepoHost& host, int64_t now, int64_t offset) const {
    if (!month_ && !weekday_ && clock_.empty() && zone_.empty() && shift_.months == 0 && shift_.days == 0)
      return {now + shift_.seconds, now + shift_.seconds};
    std::tm time{};
    const std::time_t local = now + offset;
    gmtime_r(&local, &time);
    if (month_ || weekday_) time.tm_hour = time.tm_min = time.tm_sec = 0;
    if (month_) {
      time.tm_year = year_.value_or(time.tm_year + 1900) - 1900;
      time.tm_mon = *month_;
      time.tm_mday = day_.value_or(1);
      timegm(&time);
      if (time.tm_mon != *month_ || time.tm_mday != day_.value_or(1)) fail_invalid("there is no such day");
    } else if (weekday_) {
      const int ahead = (*weekday_ - time.tm_wday + 7) % 7;
      time.tm_mday += ahead + 7 * (weekday_count_ - (weekday_count_ > 0 && ahead != 0 ? 1 : 0));
    }
    if (std::abs(shift_.months) > 120'000 || std::abs(shift_.days) > 3'650'000)
      fail_invalid("it is too far off");
    time.tm_mon += static_cast<int>(shift_.months);
    time.tm_mday += static_cast<int>(shift_.days);
    const int64_t start = seconds_at(host, time);
    if (!month_ || day_) return {start, start};
    ++time.tm_mon;
    return {start, seconds_at(host, time)};
  }

 private:
  int64_t seconds_at(RepoHost& host, std::tm time) const {
    timegm(&time);
    if (time.tm_year < 1000 - 1900 || time.tm_year > 9999 - 1900) fail_invalid("it is too far off");
    char text[64];
    const size_t size = std::strftime(text, sizeof text, clock_.empty() ? "%F %T" : "%F", &time);
    return host.parse_time(concat(Bytes(text, size), clock_, zone_)) / 1'000'000 + shift_.seconds;
  }

  void add(const DateShift& unit, int count) {
    last_ = {unit.months * count, unit.days * count, unit.seconds * count};
    shift_ = {shift_.months + last_.months, shift_.days + last_.days, shift_.seconds + last_.seconds};
  }

  bool read_pair(Bytes first, Bytes second) {
    const auto count = count_named(first);
    if (!count) return false;
    if (const auto unit = unit_named(second)) {
      add(*unit, *count);
    } else if (second == "am" || second == "pm") {
      clock_ += concat(" ", first, ":00 ", second);
    } else if (const auto weekday = position_among(kWeekdays, second); weekday && first.front() >= 'a') {
      weekday_ = weekday;
      weekday_count_ = *count;
    } else {
      return false;
    }
    return true;
  }

  void read_word(Bytes word) {
    if (word == "now" || word == "today") return;
    if (word == "yesterday" || word == "tomorrow") {
      add({.days = 1}, word == "tomorrow" ? 1 : -1);
    } else if (word == "ago") {
      // It turns round only the item before it.
      add(DateShift(last_), -2);
      last_ = {};
    } else if (const auto unit = unit_named(word)) {
      add(*unit, 1);
    } else if (const auto month = position_among(kMonths, word); month && !month_) {
      month_ = month;
    } else if (const auto weekday = position_among(kWeekdays, word)) {
      weekday_ = weekday;
    } else if (const auto number = small_number(word)) {
      read_number(*number, word.size());
    } else if (word.size() >= 6 && word[4] == '-' && small_number(word.substr(0, 4)) && !month_) {
      read_iso(word);
    } else {
      (small_number(word.substr(0, 1)) ? clock_ : zone_) += concat(" ", word);
    }
  }

  void read_number(int number, size_t digits) {
    if (digits == 8 && !month_) {
      year_ = number / 10'000;
      month_ = number / 100 % 100 - 1;
      day_ = number % 100;
    } else if (digits <= 2 && !day_) {
      day_ = number;
    } else if (digits <= 4 && !year_) {
      year_ = digits > 2 ? number : number + (number < 69 ? 2000 : 1900);
    } else {
      fail_invalid("it has a number too many");
    }
  }

  void read_iso(Bytes word) {
    Bytes date = take_until(word, 't');
    year_ = small_number(take_until(date, '-'));
    month_ = small_number(take_until(date, '-')).value_or(0) - 1;
    if (!date.empty()) day_ = small_number(date).value_or(0);
    if (!word.empty()) clock_ += concat(" ", word, word.size() == 2 ? ":00" : "");
  }

  std::optional<int> year_;
  // From 0.
  std::optional<int> month_;
  std::optional<int> day_;
  std::optional<int> weekday_;
  int weekday_count_ = 0;
  std::string clock_;
  std::string zone_;
  DateShift shift_;
  DateShift last_;
};

}  // namespace

ApproximateDate parse_approximate_date(RepoHost& host, Bytes text, Bytes now) {
  const SignatureView moment = parse_signature(now);
  const int64_t zone = count_named(moment.zone).value_or(0);
  try {
    if (text.size() > kLongestDate) fail_invalid("it is too long");
    std::string spaced;
    for (const char c : text) spaced += c == '~' || c == ',' ? ' ' : ascii_lower(c);
    if (Bytes epoch = trimmed(spaced);
        take_prefix(epoch, "@") && epoch.size() <= 12 && parse_decimal(epoch)) {
      const auto seconds = static_cast<int64_t>(parse_decimal(epoch).value_or(0));
      return {seconds, seconds};
    }
    return DateReader(spaced).result(host, static_cast<int64_t>(moment.time.value_or(0)),
                                     zone / 100 * 3600 + zone % 100 * 60);
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid) throw;
    throw Error(ErrorCode::invalid, concat("cannot read the date ", in_quotes(text), ": ", error.what()))
        .hint("Write it like jan~2012, 20~jan~2012, 2012-01-20~, yesterday~ or 2~weeks~ago.");
  }
}

}  // namespace branchly
