// Reading a jsonb argument.
#pragma once

#include "pg/server/cell.hpp"

extern "C" {
#include <utils/jsonb.h>
}

namespace branchly::api {

// A view into a jsonb value.
class Json {
 public:
  // A string that holds an object or an array stands for it: some drivers encode JSON text once more.
  explicit Json(Datum jsonb);

  bool is_object() const { return value_.type == jbvBinary && JsonContainerIsObject(value_.val.binary.data); }
  bool is_null() const { return value_.type == jbvNull; }
  bool is_array() const { return value_.type == jbvBinary && JsonContainerIsArray(value_.val.binary.data); }
  // For messages: "a string", "an object" and so on.
  const char* kind() const;
  size_t size() const { return value_.type == jbvBinary ? JsonContainerSize(value_.val.binary.data) : 0; }

  // These throw `invalid` for a value of another kind, naming it as `what`. Text is UTF-8.
  std::string string(Bytes what) const;
  bool boolean(Bytes what) const;
  // The bytes that a string holds in Base64.
  std::string base64(Bytes what) const;
  void for_each_member(Bytes what, FunctionRef<void(const std::string& key, const Json& value)> visit) const;
  void for_each_element(Bytes what, FunctionRef<void(const Json& value)> visit) const;

 private:
  explicit Json(const JsonbValue& value) : value_(value) {}

  void point_at(Datum jsonb);

  void require(bool holds, Bytes what, Bytes expected) const;
  void for_each_item(FunctionRef<void(bool is_key, const Json& item)> visit) const;

  JsonbValue value_{};
};

}  // namespace branchly::api
