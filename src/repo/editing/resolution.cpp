#include "repo/editing/resolution.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/json_writer.hpp"
#include "base/text.hpp"
#include "git/store/tree_editor.hpp"
#include "git/tags/reconcile.hpp"
#include "repo/editing/edit.hpp"
#include "repo/editing/normalize.hpp"

namespace branchly {
namespace {

bool is_content(const Resolution& resolution) {
  return std::holds_alternative<SharedBytes>(resolution) || std::holds_alternative<EditedText>(resolution);
}

TreeItem resolved_item(ObjectStore& store, const Conflict& conflict, const Resolution& resolution) {
  if (const Side* side = std::get_if<Side>(&resolution)) {
    return *side == kOurs ? conflict.ours.item : *side == kTheirs ? conflict.theirs.item : conflict.base.item;
  }
  if (!is_content(resolution)) return {};
  const auto* text = std::get_if<EditedText>(&resolution);
  return {is_blob(conflict.merged.mode) ? conflict.merged.mode : FileMode::file,
          store.stage(ObjectType::blob, text != nullptr ? restore_shown_bytes(store, conflict, *text)
                                                        : std::get<SharedBytes>(resolution))};
}

void apply(ObjectStore& store, TreeEditor& tree, const Conflict& conflict, const Resolution& resolution) {
  // A conflict over a directory's rename has no file to choose; any resolution accepts the tree as it is.
  if (!conflict.has_versions()) return;
  const TreeItem item = resolved_item(store, conflict, resolution);
  if (item.mode == FileMode::symlink && is_content(resolution))
    check_link(store, conflict.path, item.id, false);
  if (!tree.get(conflict.path).is_directory()) {
    item ? tree.set(conflict.path, item) : static_cast<void>(tree.remove(conflict.path));
  } else if (item) {
    throw Error(ErrorCode::invalid,
                concat("cannot resolve ", in_quotes(conflict.path), " to a file: it is now a directory"))
        .with("path", conflict.path);
  }
}

std::string describe(const ConflictCause& cause) {
  const std::string place = cause.pointers.empty() ? "" : in_quotes(cause.pointers.front());
  if (place.empty() && cause.reason.empty()) return {};
  return concat(" (", place, place.empty() || cause.reason.empty() ? "" : ": ", cause.reason, ")");
}

void write_conflict(JsonWriter& json, const Conflict& conflict) {
  json.begin_object()
      .key("path")
      .string(show_name(conflict.path))
      .key("type")
      .string(conflict_type_name(conflict.type));
  if (!conflict.cause.reason.empty()) json.key("reason").string(conflict.cause.reason);
  if (!conflict.cause.pointers.empty()) {
    json.key("pointers").begin_array();
    for (const std::string& pointer : conflict.cause.pointers) json.string(pointer);
    json.end_array();
  }
  json.end_object();
}

}  // namespace

MergeResult ConflictResolver::run(const MergeStep& step, Favor favor) const {
  MergeOptions options{
      .ours_label = std::string(branch_.brief()),
      .theirs_label = step.theirs_label,
      .favor = favor,
      .json = choices_.json.value_or(repo_.settings().json_merge),
      .by_key = !choices_.by_key && repo_.is_on(Switch::merge_by_key) ? true : choices_.by_key,
      .rules = choices_.rules,
      .normalize = choices_.normalize ? *choices_.normalize : repo_.is_on(Switch::normalize)};
  MergeResult result = step.run(options);
  if (!choices_.diff3 || result.clean()) return result;
  // Git's diff3 style finds a few more conflicts. A style must not decide which files need a resolution.
  options.show_base = true;
  TreeEditor restyled(repo_.objects(), step.run(options).tree);
  for (Conflict& conflict : result.conflicts) {
    if (!is_regular(conflict.merged.mode)) continue;
    if (const TreeItem item = restyled.get(conflict.path); is_regular(item.mode)) conflict.merged = item;
  }
  return result;
}

const Resolution* ConflictResolver::take_resolution(const MergeStep& step,
                                                    const std::vector<Conflict>& conflicts,
                                                    const Conflict& conflict) {
  const auto& given = choices_.resolutions;
  auto found = given.find(concat(step.source.hex(), ":", conflict.path));
  if (found == given.end()) found = given.find(conflict.path);
  // A file that made way is named after its side, which the preview may have called by name and this
  // call by id.
  if (found == given.end() && conflict.path.ends_with("~" + step.theirs_label)) {
    const std::string stem = conflict.path.substr(0, conflict.path.size() - step.theirs_label.size());
    const auto is_taken = [&](Bytes path) {
      return std::any_of(conflicts.begin(), conflicts.end(),
                         [&](const Conflict& other) { return other.path == path; });
    };
    for (found = given.lower_bound(stem); found != given.end() && is_taken(found->first);) ++found;
    if (found != given.end() && !found->first.starts_with(stem)) found = given.end();
  }
  if (found == given.end()) return nullptr;
  used_.insert(found->first);
  return &found->second;
}

void ConflictResolver::choose_tag(const Conflict& conflict, const Resolution& resolution) {
  if (is_content(resolution))
    fail_invalid(
        concat("the resolution of ", in_quotes(conflict.path), " must take a side or delete the tag"));
  chosen_tags_[conflict.path.substr(kTagConflictPrefix.size())] =
      resolved_item(repo_.objects(), conflict, resolution).id;
}

ObjectId ConflictResolver::merged_tree(const MergeStep& step, const ObjectId& tip) {
  const Favor favor = choices_.favor.value_or(Favor::markers);
  MergeResult result = run(step, favor);
  ObjectId tree = result.tree;
  if (!choices_.resolutions.empty()) {
    // A resolution wins over the favor, so it is held against the conflicts as previewed.
    const std::vector<Conflict> conflicts =
        favor == Favor::markers ? result.conflicts : preview(step).conflicts;
    TreeEditor editor(repo_.objects(), tree);
    std::set<Bytes> settled;
    std::vector<Bytes> written;
    for (const Conflict& conflict : conflicts) {
      check_interrupts();
      if (const Resolution* resolution = take_resolution(step, conflicts, conflict)) {
        conflict.type == ConflictType::tag ? choose_tag(conflict, *resolution)
                                           : apply(repo_.objects(), editor, conflict, *resolution);
        settled.insert(conflict.path);
        if (is_content(*resolution)) written.emplace_back(conflict.path);
      }
    }
    std::erase_if(result.conflicts,
                  [&](const Conflict& conflict) { return settled.contains(conflict.path); });
    tree = normalize_files(repo_, choices_.normalize, repo_.tree_of(tip), editor.write(), written);
  }
  std::erase_if(result.conflicts, [&](const Conflict& conflict) {
    const bool is_favored =
        conflict.type == ConflictType::tag && (favor == Favor::ours || favor == Favor::theirs);
    if (is_favored) choose_tag(conflict, favor == Favor::ours ? kOurs : kTheirs);
    return is_favored;
  });
  if (!result.clean() && choices_.favor != Favor::markers) fail_conflicts(step, tip, result.conflicts);
  return tree;
}

void ConflictResolver::finish() const {
  for (const auto& [path, resolution] : choices_.resolutions) {
    if (used_.contains(path)) continue;
    throw Error(ErrorCode::invalid,
                concat("there is a resolution for ", in_quotes(path), ", which is not in conflict"))
        .with("path", path)
        .hint("A branch may have moved since the preview. Preview it again.");
  }
}

void ConflictResolver::fail_conflicts(const MergeStep& step, const ObjectId& tip,
                                      const std::vector<Conflict>& conflicts) const {
  JsonWriter json;
  json.begin_array();
  for (const Conflict& conflict : conflicts) write_conflict(json, conflict);
  const Conflict& first = conflicts.front();
  Error error =
      Error(
          ErrorCode::conflict,
          concat(step.description, " into ", branch_.describe(), " conflicts at ", in_quotes(first.path),
                 describe(first.cause),
                 conflicts.size() > 1 ? concat(" and ", std::to_string(conflicts.size() - 1), " more") : ""))
          .with("ref", branch_.full())
          .with("actual", tip.hex())
          .with_json("conflicts", json.end_array().take());
  if (!step.source)
    throw std::move(error).hint("See them with branchly_preview, and pass resolutions or favor.");
  throw std::move(error)
      .with("source", step.source.hex())
      .hint("See them with branchly_conflicts, and pass resolutions or favor.");
}

}  // namespace branchly
