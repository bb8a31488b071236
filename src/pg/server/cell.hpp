// Values on their way to PostgreSQL, and back.
#pragma once

#include "base/limits.hpp"
#include "pg/server/boundary.hpp"
#include "storage/adapter.hpp"

extern "C" {
#include <storage/itemptr.h>
}

namespace branchly::pg {

inline constexpr Limit kLargestValue{nullptr, "the size of one value in bytes", 1000 * kMegabyte};

// Far below the size at which pg_dump fails on a row.
inline constexpr Limit kLargestSetting{nullptr, "size of a description, name, policy or rule in bytes",
                                       16 * kMegabyte};

// A value for a column or a result. It borrows what it is made from, so make it in the expression that uses
// it.
class Cell {
 public:
  // NULL.
  Cell() = default;

  static Cell boolean(bool value) { return {Kind::by_value, BoolGetDatum(value)}; }
  // For smallint, integer and bigint alike.
  template <typename Integer>
  static Cell number(Integer value) {
    return {Kind::by_value, Int64GetDatum(static_cast<int64_t>(value))};
  }
  static Cell real(double value) { return {Kind::by_value, Float8GetDatum(value)}; }
  static Cell oid(Oid value) { return {Kind::by_value, ObjectIdGetDatum(value)}; }
  static Cell time(Instant instant);
  // NULL if there is none; infinity if it is past PostgreSQL's calendar.
  static Cell seconds(std::optional<uint64_t> since_epoch);
  // A uuid.
  static Cell key(const StorageKey& key BRANCHLY_BORROWED) {
    return {Kind::fixed, Bytes(key.data(), key.size())};
  }
  // A tid.
  static Cell place(const ItemPointerData& place BRANCHLY_BORROWED) {
    return {Kind::fixed, Bytes(reinterpret_cast<const char*>(&place), sizeof place)};
  }
  // A value of variable length that is in PostgreSQL's form already, such as a jsonb or a row.
  static Cell varlena(const void* value BRANCHLY_BORROWED) { return {Kind::varlena, PointerGetDatum(value)}; }

  // A bytea, or text that is in the database's encoding already.
  static Cell raw(Bytes bytes BRANCHLY_BORROWED) { return {Kind::raw, bytes}; }
  static Cell raw_or_null(Bytes bytes BRANCHLY_BORROWED) { return bytes.empty() ? Cell() : raw(bytes); }
  // Text from any bytes: a message or a line, or else a path or a ref's name.
  static Cell prose(Bytes bytes BRANCHLY_BORROWED) { return {Kind::prose, bytes}; }
  static Cell name(Bytes bytes BRANCHLY_BORROWED) { return {Kind::name, bytes}; }
  static Cell name_or_null(Bytes bytes BRANCHLY_BORROWED) { return bytes.empty() ? Cell() : name(bytes); }
  // Hex text; NULL for no object.
  static Cell id(const ObjectId& id BRANCHLY_BORROWED) { return id ? Cell(Kind::hex, id.raw()) : Cell(); }
  // A jsonb from UTF-8 text.
  static Cell json(Bytes text BRANCHLY_BORROWED) { return {Kind::json, text}; }
  // A text[] of names.
  static Cell names(std::span<const std::string> names BRANCHLY_BORROWED) {
    Cell cell(Kind::names, Datum{0});
    cell.names_ = names;
    return cell;
  }

  bool is_null() const { return kind_ == Kind::null; }
  // Whether a column can hold it, whose type has this length in the catalog.
  bool fits(int length) const {
    if (kind_ == Kind::by_value) return length > 0 && length <= 8;
    return is_null() || length == (kind_ == Kind::fixed ? static_cast<int>(bytes_.size()) : -1);
  }
  // For use at once: it may point into what the cell borrows. It allocates in the current memory context.
  Datum datum() const;
  // A value that lies wholly in the current memory context, and so borrows nothing.
  Datum copied_datum() const;

 private:
  enum class Kind : uint8_t { null, by_value, fixed, varlena, raw, prose, name, hex, json, names };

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
