#include "cli/wire/json.hpp"

#include <rapidjson/document.h>

#include "base/text.hpp"

namespace branchly::cli::wire {
namespace {

const rapidjson::Value& json_value(const std::shared_ptr<const void>& held) {
  static const rapidjson::Value kNothing;
  return held ? *static_cast<const rapidjson::Value*>(held.get()) : kNothing;
}

Bytes string_of(const rapidjson::Value& value) { return {value.GetString(), value.GetStringLength()}; }

}  // namespace

std::optional<Json> Json::parse(Bytes text) {
  if (!is_valid_text(text)) return std::nullopt;
  const auto document = std::make_shared<rapidjson::Document>();
  if (document->Parse<rapidjson::kParseIterativeFlag>(std::string(text).c_str()).HasParseError() ||
      !document->IsObject())
    return std::nullopt;
  Json root;
  root.value_ = std::shared_ptr<const void>(document, static_cast<const rapidjson::Value*>(document.get()));
  return root;
}

Json Json::part(const void* value) const {
  Json inner;
  inner.value_ = std::shared_ptr<const void>(value_, value);
  return inner;
}

Json Json::operator[](Bytes key) const {
  for (const auto& [name, value] : members()) {
    if (name == key) return value;
  }
  return {};
}

std::vector<Json> Json::elements() const {
  std::vector<Json> all;
  const rapidjson::Value& value = json_value(value_);
  for (rapidjson::SizeType at = 0; value.IsArray() && at < value.Size(); ++at)
    all.push_back(part(&value[at]));
  return all;
}

std::vector<std::pair<Bytes, Json>> Json::members() const {
  std::vector<std::pair<Bytes, Json>> all;
  const rapidjson::Value& value = json_value(value_);
  if (!value.IsObject()) return all;
  for (const auto& member : value.GetObject()) all.emplace_back(string_of(member.name), part(&member.value));
  return all;
}

std::optional<Bytes> Json::text() const {
  const rapidjson::Value& value = json_value(value_);
  return value.IsString() ? std::optional(string_of(value)) : std::nullopt;
}

std::optional<uint64_t> Json::number() const {
  const rapidjson::Value& value = json_value(value_);
  return value.IsUint64() ? std::optional(value.GetUint64()) : std::nullopt;
}

bool Json::is_true() const { return json_value(value_).IsTrue(); }

}  // namespace branchly::cli::wire
