#include "pg/server/clock.hpp"

#include "base/error.hpp"
#include "pg/server/cell.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
#include <utils/timestamp.h>
}

namespace branchly::pg {

Instant current_instant() {
  // Never the same twice, since a ref's log is keyed by it.
  static Instant last = 0;
  return last = std::max(last + 1, datum_instant(TimestampTzGetDatum(GetCurrentTimestamp())));
}

StorageKey random_key() {
  return datum_key(guarded([] { return DirectFunctionCall1(gen_random_uuid, 0); }));
}

StorageKey parse_storage_key(Bytes hex) {
  StorageKey key{};
  const std::string raw = from_hex(hex).value_or("");
  if (raw.size() != key.size()) fail_invalid(in_quotes(hex) + " is no key");
  raw.copy(key.data(), key.size());
  return key;
}

}  // namespace branchly::pg
