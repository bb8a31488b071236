#include "base/error.hpp"

#include "base/json_writer.hpp"
#include "base/object_id.hpp"
#include "base/text.hpp"

namespace branchly {

const char* sqlstate(ErrorCode code) {
  switch (code) {
    case ErrorCode::invalid:
      return "22023";
    case ErrorCode::not_found:
      return "42704";
    case ErrorCode::exists:
      return "42710";
    case ErrorCode::denied:
      return "42501";
    case ErrorCode::limit:
      return "54000";
    case ErrorCode::stale_ref:
      return "VC001";
    case ErrorCode::conflict:
      return "VC002";
    case ErrorCode::refused:
      return "VC003";
    case ErrorCode::dangling:
      return "23503";
    case ErrorCode::damaged:
      return "XX001";
    case ErrorCode::unsupported:
      return "0A000";
  }
  return "XX000";
}

Error&& Error::with(Bytes key, Bytes value) && {
  return std::move(*this).with_json(key, JsonWriter().string(value).take());
}

Error&& Error::with(Bytes key, uint64_t value) && {
  return std::move(*this).with_json(key, std::to_string(value));
}

Error&& Error::with(Bytes key, const ObjectId& id) && {
  return id ? std::move(*this).with(key, id.hex()) : std::move(*this).with_json(key, "null");
}

Error&& Error::with_json(Bytes key, std::string json) && {
  facts_.emplace_back(key, std::move(json));
  return std::move(*this);
}

Error&& Error::hint(std::string text) && {
  hint_ = std::move(text);
  return std::move(*this);
}

std::string Error::detail(Bytes repo) const {
  JsonWriter json;
  json.begin_object();
  for (const auto& fact : facts_) {
    if (fact.first == "repo") repo = {};
  }
  if (!repo.empty()) json.key("repo").string(repo);
  for (const auto& [key, value] : facts_) json.key(key).raw(value);
  return json.end_object().take();
}

void fail_invalid(Bytes message) { throw Error(ErrorCode::invalid, std::string(message)); }

void fail_damaged(Bytes message) {
  throw Error(ErrorCode::damaged, std::string(message))
      .hint("Run branchly_fsck to see the extent of the damage, and restore from a backup.");
}

std::string in_quotes(Bytes text) {
  constexpr size_t kLongest = 300;
  return c_quote(text.substr(0, kLongest), HighBytes::keep_utf8) + (text.size() > kLongest ? "..." : "");
}

}  // namespace branchly
