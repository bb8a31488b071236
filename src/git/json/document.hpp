// A JSON text together with where each value stands in it, so that it can be compared by value and
// still be edited as text.
#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

struct JsonValue {
  enum class Kind : uint8_t { scalar, object, array };

  // Whether its items can be told apart by `key`: an object, or an array of objects with unique ids.
  bool is_keyed() const { return kind != Kind::scalar && has_unique_keys; }
  bool same_value(const JsonValue& other) const { return digest == other.digest; }

  Kind kind = Kind::scalar;
  bool has_unique_keys = true;
  Bytes text;
  // As an item: the blanks before it, its name with the colon (objects only), and the blanks after it.
  Bytes lead;
  Bytes label;
  Bytes trail;
  // A member's name; or for an element, its "id" in a form that sorts as the ids do.
  std::string key;
  std::vector<const JsonValue*> items;
  // The blanks before the closing bracket.
  Bytes closing;
  // Equal for equal values, whatever their spacing, key order, escapes and number spelling.
  std::array<uint64_t, 2> digest{};
};

class JsonDocument {
 public:
  // Borrows `text`. One that cannot be read has no root, and says why.
  explicit JsonDocument(Bytes text);
  JsonDocument(const JsonDocument&) = delete;
  JsonDocument& operator=(const JsonDocument&) = delete;

  const JsonValue* root() const { return problem_.empty() ? &values_.front() : nullptr; }
  const std::string& problem() const { return problem_; }
  // "line N: " if the problem has a place.
  std::string place() const { return line_ == 0 ? "" : concat("line ", std::to_string(line_), ": "); }
  // Objects that repeat a name, and arrays that repeat an id.
  size_t repeated_names() const { return repeated_names_; }
  size_t repeated_ids() const { return repeated_ids_; }

 private:
  class Builder;

  std::deque<JsonValue> values_;
  std::string problem_;
  size_t line_ = 0;
  size_t repeated_names_ = 0;
  size_t repeated_ids_ = 0;
};

// The JSON Pointer of item number `index` of the container at `pointer`.
std::string pointer_to_item(Bytes pointer, const JsonValue& container, size_t index);

}  // namespace branchly
