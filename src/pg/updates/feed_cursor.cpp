#include "pg/updates/feed_cursor.hpp"

#include <algorithm>

#include "base/error.hpp"

namespace branchly::pg {

bool EndedTransactions::contains(uint64_t id) const {
  return id < end && !std::binary_search(open.begin(), open.end(), id);
}

std::string FeedCursor::format() const {
  std::string bytes;
  append_varint(bytes, origin);
  append_varint(bytes, static_cast<uint64_t>(reached));
  for (const EndedTransactions* ended : {&seen, &batch}) {
    append_varint(bytes, ended->end);
    append_varint(bytes, ended->open.size());
    for (const uint64_t id : ended->open) append_varint(bytes, ended->end - id);
  }
  if (log_position != 0) append_varint(bytes, log_position);
  return to_hex(bytes);
}

FeedCursor FeedCursor::parse(Bytes text) {
  const std::string bytes = from_hex(text).value_or("");
  Bytes rest = bytes;
  bool is_whole = true;
  const auto take = [&] {
    uint64_t value = 0;
    is_whole &= take_varint(rest, value);
    return value;
  };
  FeedCursor cursor;
  cursor.origin = take();
  cursor.reached = static_cast<Instant>(take());
  for (EndedTransactions* ended : {&cursor.seen, &cursor.batch}) {
    ended->end = take();
    for (uint64_t count = take(); count > 0 && is_whole; --count) ended->open.push_back(ended->end - take());
    is_whole &= std::is_sorted(ended->open.begin(), ended->open.end());
  }
  if (!rest.empty()) cursor.log_position = take();
  if (!is_whole || !rest.empty()) fail_invalid(in_quotes(text) + " is not a cursor of branchly_changes");
  return cursor;
}

}  // namespace branchly::pg
