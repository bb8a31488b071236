#include "api/arguments/merge_choices.hpp"

#include "api/arguments/jsonb.hpp"
#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "pg/server/encoding.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

namespace branchly::api {
namespace {

Resolution read_resolution(const std::string& path, const Json& value) {
  const std::string what = "the resolution of " + in_quotes(path);
  std::optional<Resolution> resolution;
  std::optional<std::string> encoding;
  value.for_each_member(what, [&](const std::string& key, const Json& choice) {
    const std::string subject = concat(in_quotes(key), " in ", what);
    const std::string side = key == "take" ? choice.string(subject) : "";
    if (side == "ours" || side == "theirs" || side == "base")
      resolution = side == "ours" ? kOurs : side == "theirs" ? kTheirs : kBase;
    if (key == "content") resolution = EditedText{choice.string(subject), pg::shown_as_utf8};
    if (key == "base64") resolution = SharedBytes(choice.base64(subject));
    if (key == "encoding") encoding = choice.string(subject);
    if (key == "delete" && choice.boolean(subject)) resolution = std::monostate();
  });
  if (resolution && value.size() == 1) return *resolution;
  if (encoding && resolution && value.size() == 2 && std::holds_alternative<EditedText>(*resolution))
    return SharedBytes(encode_text(std::get<EditedText>(*resolution).text, *encoding, what));
  throw Error(ErrorCode::invalid, what + " is not understood")
      .with("path", path)
      .hint(
          R"(Use {"take": "ours"}, {"take": "theirs"}, {"content": "text"}, {"base64": "..."} or {"delete": true}.)");
}

}  // namespace

MergeChoices read_merge_choices(Arguments& call) {
  MergeChoices choices{.json = call.optional_flag("json_merge"),
                       .by_key = call.optional_flag("merge_by_key"),
                       .normalize = call.optional_flag("normalize"),
                       .rules = call.text_rules(),
                       .diff3 = call.choice("conflict_style", {"merge", "diff3"}) == 1};
  if (call.has("favor"))
    choices.favor = static_cast<Favor>(call.choice("favor", {"markers", "ours", "theirs", "union"}));
  if (call.has("resolutions")) {
    Json(call.datum("resolutions", JSONBOID))
        .for_each_member(R"("resolutions")", [&](const std::string& path, const Json& value) {
          choices.resolutions[read_shown_name(path)] = read_resolution(path, value);
        });
  }
  return choices;
}

}  // namespace branchly::api
