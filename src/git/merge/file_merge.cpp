#include "git/merge/file_merge.hpp"

#include "base/text.hpp"
#include "data/merge/key_merge.hpp"
#include "git/attributes/line_ends.hpp"
#include "git/text_merge/marked_text.hpp"

namespace branchly {
namespace {

uint32_t marker_size_by(const Attribute& attribute) {
  constexpr uint64_t kLongestMarker = 1000;
  Bytes value = attribute.value;
  take_prefix(value, "+");
  const uint64_t size = parse_decimal(value.substr(0, value.find_first_not_of("0123456789"))).value_or(0);
  return size == 0 ? kMarkerSize : static_cast<uint32_t>(std::min(size, kLongestMarker));
}

// An attribute that names a format opts in, and one that names a driver of Git's opts out.
std::optional<KeyMergeRequest> key_merge_for(const Trio<Bytes>& paths, const PathAttributes& attributes,
                                             const MergeOptions& options) {
  const Attribute& driver = attributes.merge;
  if (driver.is_set() || driver.value == "text" || driver.value == "union") return std::nullopt;
  if (const auto named = parse_data_format(driver.value); named && options.by_key.value_or(true))
    return KeyMergeRequest{*named, attributes.merge_key.value};
  if (options.by_key.value_or(false)) {
    const auto format = data_format_of(paths[kOurs]);
    if (format && format == data_format_of(paths[kTheirs]))
      return KeyMergeRequest{*format, attributes.merge_key.value};
  }
  const bool is_json = options.json && ascii_lower(paths[kOurs]).ends_with(".json") &&
                       ascii_lower(paths[kTheirs]).ends_with(".json");
  return is_json ? std::optional(KeyMergeRequest{.is_json_merge = true}) : std::nullopt;
}

}  // namespace

MergedFile FileMerger::merge(Bytes path, const Trio<TreeItem>& versions, const Trio<Bytes>& paths,
                             bool nested) {
  const auto& [base, ours, theirs] = versions;
  // Renames can bring unlike kinds together, and nothing of one may be given the mode of the other.
  if (!same_kind(ours, theirs)) return {ours == base ? theirs : ours, ours == base || theirs == base};

  const bool mode_is_theirs = ours.mode == theirs.mode || ours.mode == base.mode;
  const FileMode mode = mode_is_theirs ? theirs.mode : ours.mode;
  const bool mode_is_clean = mode_is_theirs || theirs.mode == base.mode;

  MergedContent content{ours.id, true};
  if (ours.id == theirs.id || ours.id == base.id) {
    content.id = theirs.id;
  } else if (theirs.id == base.id) {
    content.id = ours.id;
  } else if (is_regular(mode)) {
    content = merge_content(path, {is_regular(base.mode) ? base.id : ObjectId(), ours.id, theirs.id}, paths,
                            nested);
  } else if (makes_base()) {
    return {base, false};
  } else if (mode == FileMode::symlink) {
    content = {whole_side() == kOurs ? ours.id : theirs.id, options_.favors_a_side()};
  } else {
    // A submodule's history is not here to say whether one commit follows the other.
    content.clean = false;
  }
  return {{mode, content.id}, mode_is_clean && content.clean};
}

SharedBytes FileMerger::read(const ObjectId& blob, const PathAttributes& attributes) {
  const SharedBytes content = blob ? store_.read(blob, ObjectType::blob) : SharedBytes();
  const auto text = options_.normalize ? normalized(content.view(), attributes) : std::nullopt;
  return text ? SharedBytes(*text) : content;
}

bool FileMerger::is_only_normalized(Bytes path, const TreeItem& base, const TreeItem& changed) {
  if (!options_.normalize || !is_regular(base.mode) || base.mode != changed.mode) return false;
  const PathAttributes attributes = attributes_.of(path);
  return read(base.id, attributes).view() == read(changed.id, attributes).view();
}

FileMerger::MergedContent FileMerger::merge_content(Bytes path, const Trio<ObjectId>& ids,
                                                    const Trio<Bytes>& paths, bool nested) {
  const PathAttributes attributes = attributes_.of(path);
  const Trio<SharedBytes> held = {read(ids[kBase], attributes), read(ids[kOurs], attributes),
                                  read(ids[kTheirs], attributes)};
  const Trio<Bytes> contents = {held[kBase].view(), held[kOurs].view(), held[kTheirs].view()};
  MergeOptions options = options_;
  if (paths[kBase] != paths[kOurs] || paths[kBase] != paths[kTheirs]) {
    options.base_label += concat(":", paths[kBase]);
    options.ours_label += concat(":", paths[kOurs]);
    options.theirs_label += concat(":", paths[kTheirs]);
  }
  if (attributes.merge.value == "union") options.favor = Favor::both;
  const uint32_t marker_size =
      marker_size_by(attributes.conflict_marker_size) + 2 * depth_ + (nested ? 1 : 0);

  MergedByKey merged;
  if (attributes.merge.is_unset() || attributes.merge.value == "binary") {
    merged.reason = "its attributes say not to merge it";
  } else {
    if (auto request = key_merge_for(paths, attributes, options)) {
      request->marker_size = marker_size;
      merged = merge_by_key(contents, *request, options);
    }
    if (auto by_lines = merged.text ? std::nullopt : merge_lines(contents, options, marker_size)) {
      merged.is_clean = by_lines->conflicts == 0;
      merged.text = std::move(by_lines->text);
    }
  }
  const MergedContent content =
      merged.text ? MergedContent{store_.stage(ObjectType::blob, *merged.text), merged.is_clean}
                  : MergedContent{store_.stage(ObjectType::blob, contents[whole_side()]),
                                  makes_base() || options_.favors_a_side()};
  if (!content.clean)
    causes_[{std::string(path), content.id}] = {std::move(merged.pointers), std::move(merged.reason)};
  return content;
}

std::optional<MergedText> FileMerger::merge_lines(const Trio<Bytes>& contents, const MergeOptions& options,
                                                  uint32_t marker_size) {
  const auto merge_texts = [&](const Trio<Bytes>& texts) -> std::optional<MergedText> {
    if (std::ranges::any_of(texts, [](Bytes text) { return is_binary(text); })) return std::nullopt;
    return lines_.merge(texts[kBase], texts[kOurs], texts[kTheirs], options, marker_size);
  };
  if (!options.rules.decode_utf16) return merge_texts(contents);
  const MarkedTexts decoded(contents);
  auto merged = decoded.undecodable() ? std::nullopt : merge_texts(decoded.texts());
  if (!merged || decoded.mixes_encodings(merged->text)) return merge_texts(contents);
  merged->text = decoded.encode(std::move(merged->text));
  return merged;
}

// A file that was renamed is merged under its old path.
ConflictCause FileMerger::cause_of(const Conflict& conflict) const {
  for (const std::string& path : {conflict.path, conflict.base.path}) {
    if (const auto found = causes_.find({path, conflict.merged.id}); found != causes_.end())
      return found->second;
  }
  return {};
}

}  // namespace branchly
