#include "git/object/signature.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

constexpr Bytes kDigits = "0123456789";

// Git drops blanks and punctuation from both ends of a name or email; so must we, to get the same ids.
Bytes without_edge_punctuation(Bytes text) {
  const auto dropped = [](char c) {
    return static_cast<uint8_t>(c) <= ' ' || Bytes(".,:;\"\\'").find(c) != Bytes::npos;
  };
  while (!text.empty() && dropped(text.front())) text.remove_prefix(1);
  while (!text.empty() && dropped(text.back())) text.remove_suffix(1);
  return text;
}

[[noreturn]] void fail_person(Bytes person, Bytes problem) {
  throw Error(ErrorCode::invalid, concat("invalid name and email ", in_quotes(person), ": ", problem))
      .with("author", person)
      .hint("Write it as 'Name <email>'.");
}

}  // namespace

SignatureView parse_signature(Bytes line) {
  SignatureView view;
  const size_t open = line.find('<');
  const size_t close = line.find('>', open);
  if (close == Bytes::npos) return view;
  view.name = line.substr(0, open);
  view.name = view.name.substr(0, view.name.find_last_not_of(" \t\r") + 1);
  view.email = line.substr(open + 1, close - open - 1);

  const Bytes when = trimmed(line.substr(line.rfind('>') + 1));
  const Bytes digits = when.substr(0, when.find_first_not_of(kDigits));
  if (digits.empty()) return view;
  view.time = parse_decimal(digits).value_or(UINT64_MAX);
  view.zone = trimmed(when.substr(digits.size()));
  return view;
}

Signature::Signature(Bytes person, int64_t seconds, int offset_minutes) {
  if (person.find_first_of(Bytes("\n\0", 2)) != Bytes::npos) fail_person(person, "it holds a newline");
  Bytes name = trimmed(person);
  Bytes email;
  if (const size_t open = name.find('<'); open != Bytes::npos && name.ends_with('>')) {
    email = name.substr(open + 1, name.size() - open - 2);
    name = name.substr(0, open);
  }
  if (name.find_first_of("<>") != Bytes::npos || email.find_first_of("<>") != Bytes::npos) {
    fail_person(person, R"("<" and ">" may only enclose the email)");
  }
  name = without_edge_punctuation(name);
  if (name.empty()) fail_person(person, "the name is empty");
  if (seconds < 0) throw Error(ErrorCode::invalid, "a commit or tag cannot be dated before 1970");

  char when[48];
  const int minutes = std::abs(offset_minutes);
  std::snprintf(when, sizeof when, "> %lld %c%02d%02d", static_cast<long long>(seconds),
                offset_minutes < 0 ? '-' : '+', minutes / 60, minutes % 60);
  line_ = concat(name, " <", without_edge_punctuation(email), when);
}

Signature Signature::verbatim(Bytes line) {
  Signature signature;
  signature.line_ = line;
  return signature;
}

}  // namespace branchly
