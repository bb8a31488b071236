// Values on their way to PostgreSQL, and back.
#pragma once

#include "base/limits.hpp"
#include "pg/server/boundary.hpp"
#include "storage/adapter.hpp"

namespace branchly::pg {

inline constexpr Limit kLargestValue{nullptr, "the size of one value in bytes", 1000 * kMegabyte};

// Far below the size at which pg_dump fails on a row.
inline constexpr Limit kLargestSetting{nullptr, "size of a description, name, policy or rule in bytes",
                                       16 * kMegabyte};

// A value for a column. It borrows what it is made from, so make it in the expression that uses it.
class Cell {
 public:
  // NULL.
  Cell() = default;

  static Cell of(Datum datum) { return Cell(Kind::datum, datum); }
  static Cell boolean(bool value) { return of(BoolGetDatum(value)); }
  // For smallint, integer and bigint alike.
  template <typename Integer>
  static Cell number(Integer value) {
    return of(Int64GetDatum(static_cast<int64_t>(value)));
  }
  static Cell time(Instant instant);
  // NULL if there is none; infinity if it is past PostgreSQL's calendar.
  static Cell seconds(std::optional<uint64_t> since_epoch);
  static Cell key(const StorageKey& key) { return Cell(Kind::key, PointerGetDatum(key.data())); }

  // A bytea, or text that is in the database's encoding already.
  static Cell raw(Bytes bytes) { return {Kind::raw, bytes}; }
  static Cell raw_or_null(Bytes bytes) { return bytes.empty() ? Cell() : raw(bytes); }
  // Text from any bytes: a message or a line, or else a path or a ref's name.
  static Cell prose(Bytes bytes) { return {Kind::prose, bytes}; }
  static Cell name(Bytes bytes) { return {Kind::name, bytes}; }
  static Cell name_or_null(Bytes bytes) { return bytes.empty() ? Cell() : name(bytes); }
  // Hex text; NULL for no object.
  static Cell id(const ObjectId& id) { return id ? Cell(Kind::hex, id.raw()) : Cell(); }
  // A jsonb from UTF-8 text.
  static Cell json(Bytes text) { return {Kind::json, text}; }
  // A text[] of names.
  static Cell names(std::span<const std::string> names) {
    Cell cell(Kind::names, Datum{0});
    cell.names_ = names;
    return cell;
  }

  bool is_null() const { return kind_ == Kind::null; }
  // Whether a column can hold it, whose type has this length in the catalog.
  bool fits(int length) const {
    return is_null() ||
           (kind_ == Kind::datum ? length > 0 && length <= 8 : length == (kind_ == Kind::key ? 16 : -1));
  }
  // Allocates in the current memory context.
  Datum datum() const;

 private:
  enum class Kind : uint8_t { null, datum, key, raw, prose, name, hex, json, names };

  Cell(Kind kind, Datum datum) : kind_(kind), datum_(datum) {}
  Cell(Kind kind, Bytes bytes) : kind_(kind), bytes_(bytes) {}

  Kind kind_ = Kind::null;
  Datum datum_ = 0;
  Bytes bytes_;
  std::span<const std::string> names_;
};

// The bytes of a bytea or text. If they must be fetched or decompressed, they go in the current context.
Bytes datum_bytes(Datum datum);
Instant datum_instant(Datum timestamptz);
StorageKey datum_key(Datum uuid);

}  // namespace branchly::pg
