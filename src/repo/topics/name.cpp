#include "repo/topics/name.hpp"

#include <algorithm>
#include <ctime>

#include "base/error.hpp"
#include "base/text.hpp"
#include "git/object/signature.hpp"

namespace branchly {
namespace {

constexpr Bytes kDateShape = "0000-00-00T000000Z";

std::string format_topic_date(std::time_t seconds) {
  std::tm time{};
  char text[64];
  if (gmtime_r(&seconds, &time) == nullptr) return {};
  return {text, std::strftime(text, sizeof text, "%Y-%m-%dT%H%M%SZ", &time)};
}

const char* nickname_problem(Bytes nickname) {
  const Bytes first = take_until(nickname, '/');
  if (first.empty()) return R"(it is empty, or starts with "/")";
  if (parse_decimal(first.substr(0, 1))) return "it starts with a digit";
  if (first.find_first_of("~@") != Bytes::npos) return R"(its first part holds "~" or "@")";
  return nullptr;
}

bool is_address(Bytes address) {
  return std::count(address.begin(), address.end(), '@') == 1 && !address.starts_with('@') &&
         !address.ends_with('@') && address.find('/') == Bytes::npos;
}

}  // namespace

bool is_topic_date_prefix(Bytes text) {
  constexpr size_t kLengths[] = {4, 7, 10, 13, 15, 17, 18};
  return std::find(std::begin(kLengths), std::end(kLengths), text.size()) != std::end(kLengths) &&
         std::equal(text.begin(), text.end(), kDateShape.begin(),
                    [](char c, char shape) { return shape == '0' ? c >= '0' && c <= '9' : c == shape; });
}

std::optional<TopicName> parse_topic_name(Bytes full_name) {
  if (ref_name_problem(concat(kTopicBasePrefix, full_name)) != nullptr) return std::nullopt;
  TopicName name;
  name.address = take_until(full_name, '/');
  name.date = take_until(full_name, '/');
  name.nickname = full_name;
  if (!is_address(name.address) || name.date.size() != kDateShape.size() ||
      !is_topic_date_prefix(name.date) || nickname_problem(name.nickname) != nullptr)
    return std::nullopt;
  const auto field = [&](size_t at, size_t size) {
    return static_cast<int>(parse_decimal(name.date.substr(at, size)).value_or(0));
  };
  std::tm time{};
  time.tm_year = field(0, 4) - 1900;
  time.tm_mon = field(5, 2) - 1;
  time.tm_mday = field(8, 2);
  time.tm_hour = field(11, 2);
  time.tm_min = field(13, 2);
  time.tm_sec = field(15, 2);
  name.seconds = timegm(&time);
  // A field that is out of range comes back changed.
  return format_topic_date(name.seconds) == name.date ? std::optional(name) : std::nullopt;
}

std::string make_topic_name(Bytes address, int64_t seconds, Bytes nickname) {
  if (!is_address(address) || ref_name_problem(concat(kTopicBasePrefix, address)) != nullptr) {
    throw Error(ErrorCode::invalid,
                concat("the address ", in_quotes(address), " cannot be part of a patch's name"))
        .hint("Pass author => 'Name <user@example.com>'.");
  }
  const std::string date = format_topic_date(seconds);
  if (date.size() != kDateShape.size()) fail_invalid("a patch cannot be dated after the year 9999");
  std::string name = concat(address, "/", date, "/", nickname);
  const char* problem = nickname_problem(nickname);
  if (problem == nullptr) problem = ref_name_problem(concat(kTopicBasePrefix, name));
  if (problem != nullptr) {
    throw Error(ErrorCode::invalid, concat("invalid nickname ", in_quotes(nickname), ": ", problem))
        .with("nickname", nickname);
  }
  return name;
}

std::string topic_address(Bytes signature) {
  const SignatureView person = parse_signature(signature);
  if (person.email.find('@') != Bytes::npos) return std::string(person.email);
  std::string user(person.email.empty() ? person.name : person.email);
  std::replace_if(
      user.begin(), user.end(), [](char c) { return Bytes(" @/~^:?*[\\").find(c) != Bytes::npos; }, '-');
  return user + "@localhost";
}

}  // namespace branchly
