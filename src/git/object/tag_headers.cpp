#include "git/object/tag_headers.hpp"

#include <algorithm>

namespace branchly {

std::string format_tag_headers(const TagChanges& changes) {
  std::string headers;
  for (const auto& [name, target] : changes) {
    headers += concat("branchly-tag ", name, " ",
                      target == kThisCommit ? "self"
                      : target              ? target.hex()
                                            : "deleted",
                      "\n");
  }
  return headers;
}

TagChanges parse_tag_headers(const CommitView& commit, ObjectFormat format) {
  TagChanges changes;
  if (!has_tag_headers(commit)) return changes;
  for_each_header(commit.headers, [&](Bytes header, Bytes value) {
    const Bytes name = take_until(value, ' ');
    const auto target = value == "self"      ? kThisCommit
                        : value == "deleted" ? ObjectId()
                                             : ObjectId::parse(value, format);
    const bool is_plain = !name.empty() && std::all_of(name.begin(), name.end(),
                                                       [](char c) { return static_cast<uint8_t>(c) > ' '; });
    if (header == "branchly-tag" && target && is_plain) changes[std::string(name)] = *target;
  });
  return changes;
}

}  // namespace branchly
