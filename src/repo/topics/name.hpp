// A patch's full name: EMAIL@DOMAIN/YYYY-MM-DDThhmmssZ/NICKNAME.
#pragma once

#include <optional>

#include "repo/naming/ref_name.hpp"

namespace branchly {

inline constexpr Bytes kTopicTipPrefix = "refs/topbloke-tips/";
inline constexpr Bytes kTopicBasePrefix = "refs/topbloke-bases/";

// Views into a full name.
struct TopicName {
  Bytes address;
  Bytes date;
  Bytes nickname;
  // The date, since the epoch.
  int64_t seconds = 0;
};

// Nothing unless it has exactly that form.
std::optional<TopicName> parse_topic_name(Bytes full_name);

// Throws `invalid`, naming the rule that the address or the nickname breaks.
std::string make_topic_name(Bytes address, int64_t seconds, Bytes nickname);

// The address in a signature line. Someone with no domain is at "localhost".
std::string topic_address(Bytes signature);

// Whether `text` is a name's date, whole or cut just after one of its numbers.
bool is_topic_date_prefix(Bytes text);

inline RefName topic_tip_ref(Bytes name) { return RefName::parse(concat(kTopicTipPrefix, name)); }
inline RefName topic_base_ref(Bytes name) { return RefName::parse(concat(kTopicBasePrefix, name)); }

}  // namespace branchly
