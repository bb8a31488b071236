#include "cli/wire/lfs.hpp"

#include <algorithm>

#include "base/json_writer.hpp"
#include "base/text.hpp"
#include "cli/wire/response.hpp"

namespace branchly::cli::wire {
namespace {

// Signed addresses are long.
constexpr size_t kLongestLink = 16 << 10;
constexpr size_t kMostLinkHeaders = 32;

bool is_printable(Bytes text, char lowest) {
  return text.size() <= kLongestLink &&
         std::all_of(text.begin(), text.end(), [&](uint8_t c) { return c >= lowest && c < 0x7f; });
}

// These say where a request goes, or where it ends.
bool frames_request(Bytes name) {
  const std::string lower = ascii_lower(name);
  return lower == "host" || lower == "content-length" || lower == "transfer-encoding" ||
         lower == "connection" || lower == "expect" || lower.starts_with("proxy-");
}

JsonWriter& write_object(JsonWriter& json, const LfsPointer& object) {
  json.begin_object().key("oid").string(object.oid.hex());
  return json.key("size").integer(static_cast<int64_t>(object.size)).end_object();
}

}  // namespace

LfsLink LfsLink::parse(Bytes href) {
  if (!(href.starts_with("https://") || href.starts_with("http://")) || !is_printable(href, '!'))
    fail_invalid("the host gave an address for LFS content that is no plain HTTP or HTTPS URL");
  href = href.substr(0, href.find('#'));
  const size_t end = std::min(href.find_first_of("/?", href.find("//") + 2), href.size());
  const Bytes rest = href.substr(end);
  return {RemoteUrl::parse(href.substr(0, end)), concat(rest.starts_with('/') ? "" : "/", rest)};
}

std::optional<LfsLink> LfsLink::from_action(const Json& action) {
  const auto href = action["href"].text();
  if (!href) return std::nullopt;
  LfsLink link = parse(*href);
  for (const auto& [name, value] : action["header"].members()) {
    const Bytes text = value.text().value_or("");
    if (name.empty() || !is_made_of(name, "-_") || !is_printable(text, ' ') ||
        link.headers.size() == kMostLinkHeaders)
      fail_invalid("the host gave headers for LFS content that cannot be sent");
    if (!frames_request(name)) link.headers.push_back(concat(name, ": ", text));
  }
  return link;
}

std::string batch_request(Bytes operation, std::span<const LfsPointer> objects) {
  JsonWriter json;
  json.begin_object()
      .key("operation")
      .string(operation)
      .key("transfers")
      .begin_array()
      .string("basic")
      .end_array();
  json.key("objects").begin_array();
  for (const LfsPointer& object : objects) write_object(json, object);
  return json.end_array().end_object().take();
}

std::string verify_request(const LfsPointer& object) {
  JsonWriter json;
  return write_object(json, object).take();
}

LfsPlan read_plan(const Json& answer, Bytes operation, const LfsPointer& object) {
  const std::string hex = object.oid.hex();
  for (const Json& entry : answer["objects"].elements()) {
    if (entry["oid"].text() != hex) continue;
    return {LfsLink::from_action(entry["actions"][operation]),
            LfsLink::from_action(entry["actions"]["verify"]), entry["error"]["code"].number().value_or(0),
            hosts_words(entry["error"]["message"].text().value_or(""))};
  }
  fail_invalid("the host's LFS server said nothing of " + hex);
}

}  // namespace branchly::cli::wire
