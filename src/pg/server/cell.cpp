#include "pg/server/cell.hpp"

#include "base/limits.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/parse_jsonb.hpp"

extern "C" {
#include <catalog/pg_type.h>
#include <utils/array.h>
#include <utils/datum.h>
#include <utils/memutils.h>
#include <utils/timestamp.h>
}

namespace branchly::pg {
namespace {

static_assert(sizeof(Datum) == 8, "Branchly needs a 64-bit PostgreSQL");

constexpr int64_t kEpochGap = int64_t{POSTGRES_EPOCH_JDATE - UNIX_EPOCH_JDATE} * USECS_PER_DAY;

Datum varlena_of(Bytes bytes) {
  kLargestValue.check(bytes.size());
  void* value = palloc_extended(VARHDRSZ + bytes.size(), MCXT_ALLOC_NO_OOM);
  if (value == nullptr) throw std::bad_alloc();
  SET_VARSIZE(value, VARHDRSZ + bytes.size());
  bytes.copy(VARDATA(value), bytes.size());
  return PointerGetDatum(value);
}

Datum name_of(Bytes bytes) {
  return is_server_text(bytes) && !bytes.starts_with('"') ? varlena_of(bytes)
                                                          : varlena_of(name_for_server(bytes));
}

Datum array_of(std::span<const std::string> names) {
  std::vector<Datum> elements;
  elements.reserve(names.size());
  for (const std::string& name : names) elements.push_back(name_of(name));
  return guarded([&] {
    return PointerGetDatum(construct_array(elements.data(), static_cast<int>(elements.size()), TEXTOID, -1,
                                           false, TYPALIGN_INT));
  });
}

// What the database's encoding lacks stays inside its string, as a visible escape.
Datum jsonb_of(Bytes utf8) {
  std::string text = text_for_server(utf8).value_or("");
  for (size_t i = 0, size = text.empty() ? utf8.size() : 0; i < size; ++i) {
    text += byte_at(utf8, i) < 0x80 ? std::string(1, utf8[i]) : "\\\\x" + to_hex(utf8.substr(i, 1));
  }
  return parse_jsonb(text);
}

}  // namespace

Cell Cell::time(Instant instant) {
  return number(instant == INT64_MAX ? DT_NOEND : instant == INT64_MIN ? DT_NOBEGIN : instant - kEpochGap);
}

Cell Cell::seconds(std::optional<uint64_t> since_epoch) {
  if (!since_epoch) return {};
  return time(*since_epoch >= INT64_MAX / USECS_PER_SEC ? INT64_MAX
                                                        : static_cast<Instant>(*since_epoch) * USECS_PER_SEC);
}

Datum Cell::datum() const {
  switch (kind_) {
    case Kind::raw:
      return varlena_of(bytes_);
    case Kind::prose:
      return is_server_text(bytes_) ? varlena_of(bytes_) : varlena_of(prose_for_server(bytes_));
    case Kind::name:
      return name_of(bytes_);
    case Kind::hex:
      return varlena_of(to_hex(bytes_));
    case Kind::json:
      return jsonb_of(bytes_);
    case Kind::names:
      return array_of(names_);
    case Kind::fixed:
      return PointerGetDatum(bytes_.data());
    case Kind::null:
    case Kind::by_value:
    case Kind::varlena:
      break;
  }
  return datum_;
}

Datum Cell::copied_datum() const {
  if (kind_ != Kind::fixed && kind_ != Kind::varlena) return datum();
  const Datum borrowed = datum();
  const int length = kind_ == Kind::fixed ? static_cast<int>(bytes_.size()) : -1;
  return guarded([&] { return datumCopy(borrowed, false, length); });
}

Bytes datum_bytes(Datum datum) {
  auto* value = reinterpret_cast<::varlena*>(DatumGetPointer(datum));
  if (VARATT_IS_COMPRESSED(value) || VARATT_IS_EXTERNAL(value))
    value = guarded([&] { return pg_detoast_datum_packed(value); });
  return {VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

Instant datum_instant(Datum timestamptz) {
  const TimestampTz time = DatumGetTimestampTz(timestamptz);
  return time == DT_NOBEGIN ? INT64_MIN : time > INT64_MAX - kEpochGap ? INT64_MAX : time + kEpochGap;
}

StorageKey datum_key(Datum uuid) {
  StorageKey key;
  std::memcpy(key.data(), DatumGetPointer(uuid), key.size());
  return key;
}

}  // namespace branchly::pg
