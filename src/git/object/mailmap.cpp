#include "git/object/mailmap.hpp"

#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// Takes `Name <email>` off the front. The name may be empty.
std::optional<std::pair<Bytes, Bytes>> take_person(Bytes& rest) {
  if (rest.find('>', rest.find('<')) == Bytes::npos) return std::nullopt;
  const Bytes name = trimmed(take_until(rest, '<'));
  return std::pair(name, take_until(rest, '>'));
}

}  // namespace

Mailmap::Mailmap(SharedBytes content) : content_(std::move(content)) {
  for (Bytes rest = content_.view(); !rest.empty();) {
    check_interrupts();
    if (const Bytes line = take_until(rest, '\n'); !line.starts_with('#')) read_line(line);
  }
}

void Mailmap::read_line(Bytes line) {
  const auto first = take_person(line);
  if (!first || first->second.empty()) return;
  const auto second = take_person(line);
  const Proper proper{first->first, second ? first->second : ""};
  Entry& entry = by_email_[ascii_lower((second ? second : first)->second)];
  if (second && !second->first.empty()) {
    entry.by_name[ascii_lower(second->first)] = proper;
    return;
  }
  if (!proper.name.empty()) entry.any_name.name = proper.name;
  if (!proper.email.empty()) entry.any_name.email = proper.email;
}

SignatureView Mailmap::map(SignatureView person) const {
  const auto entry = empty() ? by_email_.end() : by_email_.find(ascii_lower(person.email));
  if (entry == by_email_.end()) return person;
  const auto named = entry->second.by_name.find(ascii_lower(person.name));
  const Proper& proper = named != entry->second.by_name.end() ? named->second : entry->second.any_name;
  if (!proper.name.empty()) person.name = proper.name;
  if (!proper.email.empty()) person.email = proper.email;
  return person;
}

}  // namespace branchly
