// One value of a data file together with where it stands in the text, so that files can be compared by value
// and still be edited as text.
#pragma once

#include <algorithm>
#include <span>
#include <string>

#include "base/bytes.hpp"

namespace branchly {

// Equal for equal values, however they are written. It differs between processes, so nothing may be ordered
// by it.
struct Digest {
  uint64_t low = 0;
  uint64_t high = 0;

  bool operator==(const Digest&) const = default;
};

// How a container's items are written.
enum class Layout : uint8_t {
  // It cannot be taken apart: a scalar, or an alias.
  whole,
  // Between brackets, parted by commas.
  flow,
  // Each on lines of its own.
  block,
  // The same, and all in one column.
  indented,
  // A YAML stream.
  documents,
  // A table's row.
  cells,
};

// As an item of its container, a node is four pieces of text, and the items follow each other without a gap:
//
//   lead           label     text   trail
//   "# Seconds\n"  "wait: "  "30"   "  # was 10\n"
//
// A container's text is its opening, its items and its closing.
struct DataNode {
  enum class Kind : uint8_t { null, boolean, number, string, map, list };

  bool is_container() const { return kind == Kind::map || kind == Kind::list; }
  bool same_value(const DataNode& other) const { return digest == other.digest; }
  // The last of that name, or null.
  const DataNode* member(Bytes name) const;

  Bytes lead() const { return piece(start, label_at); }
  Bytes label() const { return piece(label_at, text_at); }
  Bytes text() const { return piece(text_at, trail_at); }
  Bytes trail() const { return piece(trail_at, end); }
  Bytes opening() const { return piece(text_at, body_at); }
  Bytes closing() const { return piece(closing_at, trail_at); }
  // In a flow, the trail is these two around a comma, or the second alone.
  Bytes before_comma() const { return piece(trail_at, comma_at); }
  Bytes remark() const { return piece(comma_at == 0 ? trail_at : comma_at + 1, end); }

  Bytes piece(uint32_t from, uint32_t to) const { return {source + from, std::max(from, to) - from}; }

  Kind kind = Kind::null;
  Layout layout = Layout::whole;
  // A container that is there only for its items, such as `a` in TOML's `[a.b]`.
  bool is_implicit = false;
  // Must follow the items that are not, as a TOML table follows plain keys.
  bool is_section = false;
  // No part of its map's value: an empty cell, or what a tool writes anew at each save.
  bool is_incidental = false;
  // Its map has another item of the same key.
  bool is_repeated = false;
  // Text beyond the next item had a say in how it was read, so the same bytes may mean something else
  // elsewhere.
  bool depends_on_later_text = false;

  // Offsets into `source`. The items may belong to another text, which has the very same ones.
  uint32_t start = 0;
  uint32_t label_at = 0;
  uint32_t text_at = 0;
  uint32_t body_at = 0;
  uint32_t closing_at = 0;
  uint32_t trail_at = 0;
  uint32_t comma_at = 0;
  uint32_t end = 0;
  const char* source = "";

  Bytes key;
  // Tells the items of a map apart: a hash of the key, and of how often that came before.
  uint64_t identity = 0;
  // A string's content, or any other scalar as JSON.
  Bytes value;
  std::span<const DataNode> items;
  Digest digest;
};

// Null stands for no value.
inline bool same_value(const DataNode* a, const DataNode* b) {
  return a == nullptr || b == nullptr ? a == b : a->same_value(*b);
}

Digest digest_of(Bytes bytes, uint64_t salt = 0);
Digest digest_of(const Digest& digest, uint64_t salt);

// Extends a JSON Pointer from `container` to one of its items.
void append_to_pointer(std::string& pointer, const DataNode& container, const DataNode& item);

}  // namespace branchly
