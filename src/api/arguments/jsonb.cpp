#include "api/arguments/jsonb.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "pg/server/encoding.hpp"
#include "pg/server/parse_jsonb.hpp"

extern "C" {
#include <common/base64.h>
#include <utils/fmgrprotos.h>
}

namespace branchly::api {

Json::Json(Datum jsonb) {
  point_at(jsonb);
  if (value_.type != jbvString) return;
  const std::string inner(trimmed({value_.val.string.val, static_cast<size_t>(value_.val.string.len)}));
  if (!inner.starts_with('{') && !inner.starts_with('[')) return;
  point_at(pg::parse_jsonb(inner));
}

void Json::point_at(Datum jsonb) {
  pg::guarded([&] {
    Jsonb* whole = DatumGetJsonbP(jsonb);
    if (JsonbExtractScalar(&whole->root, &value_)) return;
    value_.type = jbvBinary;
    value_.val.binary.data = &whole->root;
  });
}

const char* Json::kind() const {
  if (value_.type == jbvBinary) return is_object() ? "an object" : "an array";
  return value_.type == jbvString ? "a string"
         : value_.type == jbvBool ? "a boolean"
         : value_.type == jbvNull ? "null"
                                  : "a number";
}

void Json::require(bool holds, Bytes what, Bytes expected) const {
  if (!holds) fail_invalid(concat(what, " must be ", expected, ", not ", kind()));
}

std::string Json::string(Bytes what) const {
  require(value_.type == jbvString, what, "a string");
  return pg::text_from_server({value_.val.string.val, static_cast<size_t>(value_.val.string.len)});
}

bool Json::boolean(Bytes what) const {
  require(value_.type == jbvBool, what, "true or false");
  return value_.val.boolean;
}

std::string Json::base64(Bytes what) const {
  std::string text = string(what);
  // PostgreSQL's own encode() breaks its lines.
  std::erase_if(text, [](char c) { return c == '\n' || c == '\r' || c == ' ' || c == '\t'; });
  std::string bytes(text.size() / 4 * 3 + 3, '\0');
  const int size = pg_b64_decode(text.data(), static_cast<int>(text.size()),
                                 BRANCHLY_BASE64_BUFFER(bytes.data()), static_cast<int>(bytes.size()));
  if (size < 0) fail_invalid(concat(what, " is not valid Base64"));
  bytes.resize(size);
  return bytes;
}

void Json::for_each_item(FunctionRef<void(bool, const Json&)> visit) const {
  JsonbIterator* iterator = pg::guarded([&] { return JsonbIteratorInit(value_.val.binary.data); });
  JsonbValue item{};
  for (JsonbIteratorToken token = WJB_DONE;
       (token = pg::guarded([&] { return JsonbIteratorNext(&iterator, &item, true); })) != WJB_DONE;) {
    check_interrupts();
    if (token == WJB_KEY || token == WJB_VALUE || token == WJB_ELEM) visit(token == WJB_KEY, Json(item));
  }
}

void Json::for_each_member(Bytes what, FunctionRef<void(const std::string&, const Json&)> visit) const {
  require(is_object(), what, "an object");
  std::string key;
  for_each_item([&](bool is_key, const Json& item) {
    if (is_key) {
      key = item.string(what);
    } else {
      visit(key, item);
    }
  });
}

void Json::for_each_element(Bytes what, FunctionRef<void(const Json&)> visit) const {
  require(is_array(), what, "an array");
  for_each_item([&](bool, const Json& item) { visit(item); });
}

}  // namespace branchly::api
