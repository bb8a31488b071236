#include "git/json/document.hpp"

#include <rapidjson/reader.h>
// After the reader, so that the sanitizer knows RapidJSON's headers by their plain paths.
#include <rapidjson/error/en.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>

#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// Each value takes about 200 bytes, and each level a longer pointer.
constexpr size_t kMostValues = 1'000'000;
constexpr size_t kDeepest = 1000;
constexpr Bytes kBlanks = " \t\r\n";

std::array<uint64_t, 2> digest_of(Bytes canonical) {
  const XXH128_hash_t hash = XXH3_128bits(canonical.data(), canonical.size());
  return {hash.low64, hash.high64};
}

Bytes bytes_of(const std::array<uint64_t, 2>& digest) {
  return {reinterpret_cast<const char*>(digest.data()), sizeof digest};
}

// Sign, magnitude and significant digits, so that 1.50 and 15e-1 agree, and positive numbers sort.
std::string canonical_number(Bytes text) {
  std::string form = take_prefix(text, "-") ? "-" : "#";
  Bytes fraction = text.substr(0, text.find_first_of("eE"));
  Bytes exponent = text.substr(std::min(fraction.size() + 1, text.size()));
  const bool shrinks = take_prefix(exponent, "-");
  take_prefix(exponent, "+");
  const Bytes whole = take_until(fraction, '.');
  const std::string digits = concat(whole, fraction);
  const size_t first = digits.find_first_not_of('0');
  if (first == std::string::npos) return "#";
  const uint64_t shift = parse_decimal(exponent).value_or(0);
  append_big_endian<8>(form, (uint64_t{1} << 63) + whole.size() - first + (shrinks ? -shift : shift));
  return form + digits.substr(first, digits.find_last_not_of('0') + 1 - first);
}

}  // namespace

struct JsonText {
  using Ch = char;
  Ch Peek() const { return at < text.size() ? text[at] : '\0'; }
  Ch Take() { return at < text.size() ? text[at++] : '\0'; }
  size_t Tell() const { return at; }
  // For parsing in place, which is not used.
  static Ch* PutBegin() { return nullptr; }
  static void Put(Ch /*unused*/) {}
  static size_t PutEnd(Ch* /*unused*/) { return 0; }

  Bytes text;
  size_t at = 0;
};

// RapidJSON checks the syntax and reports tokens; the places between them are worked out here.
class JsonDocument::Builder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
 public:
  Builder(JsonDocument& document, JsonText& stream) : document_(document), stream_(stream) {}

  bool Null() { return scalar("null"); }
  bool Bool(bool value) { return scalar(value ? "true" : "false"); }
  bool RawNumber(const char* text, rapidjson::SizeType size, bool /*copy*/) {
    return scalar(canonical_number({text, size}));
  }
  bool String(const char* text, rapidjson::SizeType size, bool /*copy*/) {
    return scalar(concat("\"", Bytes(text, size)));
  }
  bool Key(const char* text, rapidjson::SizeType size, bool /*copy*/) {
    begin_item().key.assign(text, size);
    label_start_ = done_;
    done_ = stream_.at;
    return true;
  }
  bool StartObject() { return open(JsonValue::Kind::object); }
  bool StartArray() { return open(JsonValue::Kind::array); }
  bool EndObject(rapidjson::SizeType /*count*/) { return close(); }
  bool EndArray(rapidjson::SizeType /*count*/) { return close(); }

 private:
  struct Open {
    JsonValue* value;
    size_t start;
    std::optional<std::string> id = {};
    bool items_have_ids = true;
  };

  Bytes take_blanks() {
    const size_t start = done_;
    done_ = std::min(stream_.text.find_first_not_of(kBlanks, done_), stream_.text.size());
    return stream_.text.substr(start, done_ - start);
  }

  JsonValue& begin_item() {
    check_interrupts();
    if (!open_.empty() && !open_.back().value->items.empty()) {
      last_finished_->trail = take_blanks();
      ++done_;
    }
    JsonValue& value = document_.values_.emplace_back();
    value.lead = take_blanks();
    if (!open_.empty()) open_.back().value->items.push_back(&value);
    return value;
  }

  bool in_object() const { return !open_.empty() && open_.back().value->kind == JsonValue::Kind::object; }

  JsonValue& begin_value() {
    if (!in_object()) return begin_item();
    done_ = stream_.text.find(':', done_) + 1;
    take_blanks();
    document_.values_.back().label = stream_.text.substr(label_start_, done_ - label_start_);
    return document_.values_.back();
  }

  bool finish(JsonValue& value, size_t start, Bytes canonical, const std::optional<std::string>& id) {
    value.text = stream_.text.substr(start, done_ - start);
    value.digest = digest_of(canonical);
    last_finished_ = &value;
    if (open_.empty()) {
      value.trail = take_blanks();
    } else if (!in_object()) {
      value.key = id.value_or("");
      open_.back().items_have_ids &= id.has_value();
    } else if (value.key == "id" && value.kind == JsonValue::Kind::scalar) {
      open_.back().id = canonical;
    }
    return document_.values_.size() <= kMostValues;
  }

  bool scalar(Bytes canonical) {
    JsonValue& value = begin_value();
    return finish(value, std::exchange(done_, stream_.at), canonical, std::nullopt);
  }

  bool open(JsonValue::Kind kind) {
    JsonValue& value = begin_value();
    value.kind = kind;
    open_.push_back({&value, done_++});
    return open_.size() <= kDeepest;
  }

  bool close() {
    const Open closed = std::move(open_.back());
    open_.pop_back();
    JsonValue& value = *closed.value;
    value.closing = take_blanks();
    ++done_;

    const bool is_object = value.kind == JsonValue::Kind::object;
    std::vector<const JsonValue*> sorted = value.items;
    std::stable_sort(sorted.begin(), sorted.end(),
                     [](const auto* a, const auto* b) { return a->key < b->key; });
    const bool repeats = std::adjacent_find(sorted.begin(), sorted.end(), [](const auto* a, const auto* b) {
                           return a->key == b->key;
                         }) != sorted.end();
    value.has_unique_keys = closed.items_have_ids && !repeats;
    if (closed.items_have_ids && repeats) ++(is_object ? document_.repeated_names_ : document_.repeated_ids_);

    std::string canonical = is_object ? "{" : "[";
    for (const JsonValue* item : is_object ? sorted : value.items) {
      if (is_object) canonical += bytes_of(digest_of(item->key));
      canonical += bytes_of(item->digest);
    }
    return finish(value, closed.start, canonical, closed.id);
  }

  JsonDocument& document_;
  JsonText& stream_;
  // How much of the text has been given to values.
  size_t done_ = 0;
  size_t label_start_ = 0;
  JsonValue* last_finished_ = nullptr;
  std::vector<Open> open_;
};

JsonDocument::JsonDocument(Bytes text) {
  JsonText stream{text};
  Builder builder(*this, stream);
  rapidjson::Reader reader;
  const rapidjson::ParseResult result = reader.Parse < rapidjson::kParseIterativeFlag |
                                        rapidjson::kParseNumbersAsStringsFlag > (stream, builder);
  // RapidJSON takes a NUL for the end.
  if (!result.IsError() && stream.at == text.size()) return;
  const Bytes before = text.substr(0, result.IsError() ? result.Offset() : stream.at);
  if (result.Code() == rapidjson::kParseErrorTermination) {
    problem_ = "it has more than a million values, or nests deeper than 1000";
    return;
  }
  line_ = 1 + std::count(before.begin(), before.end(), '\n');
  problem_ = result.IsError() ? rapidjson::GetParseError_En(result.Code()) : "A NUL byte.";
}

std::string pointer_to_item(Bytes pointer, const JsonValue& container, size_t index) {
  std::string longer = concat(pointer, "/");
  if (container.kind == JsonValue::Kind::array) return longer + std::to_string(index);
  for (const char& c : container.items[index]->key)
    longer += c == '~' ? "~0" : c == '/' ? "~1" : Bytes(&c, 1);
  return longer;
}

}  // namespace branchly
