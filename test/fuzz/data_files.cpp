// Files that are read by their values and merged by key, and those that say how files are treated. Form feeds
// part an input's pieces.
#include "data/formats/compare.hpp"
#include "data/merge/key_merge.hpp"
#include "git/attributes/line_ends.hpp"
#include "git/blame/likely_lines.hpp"
#include "git/object/mailmap.hpp"
#include "targets.hpp"

namespace branchly::fuzz {
namespace {

// No byte belongs to two pieces, or to none.
void require_tiling(const DataNode& root, size_t size) {
  require(root.start == 0 && root.end == size, "the root covers the text");
  for (std::vector<const DataNode*> pending{&root}; !pending.empty();) {
    const DataNode& node = *pending.back();
    pending.pop_back();
    require(
        std::ranges::is_sorted(std::array{node.start, node.label_at, node.text_at, node.trail_at, node.end}),
        "a node's pieces are in order");
    if (node.layout == Layout::whole || node.layout == Layout::cells) continue;
    uint32_t at = node.body_at;
    for (const DataNode& item : node.items) {
      require(item.start == std::exchange(at, item.end), "items follow each other");
      pending.push_back(&item);
    }
    require(node.body_at >= node.text_at && at <= node.trail_at, "items lie within their container");
  }
}

void require_same_reading(const DataFile& alone, const DataFile& helped) {
  require(static_cast<bool>(alone) == static_cast<bool>(helped),
          "another version does not decide what can be read");
  if (!alone) return;
  require(alone->values->same_value(*helped->values), "another version does not change the values");
  for (std::vector pending{std::pair(alone->written, helped->written)}; !pending.empty();) {
    const auto [one, other] = pending.back();
    pending.pop_back();
    const auto pieces = [](const DataNode* node) {
      return std::tuple(node->key, node->lead(), node->label(), node->text(), node->trail(),
                        node->items.size());
    };
    require(pieces(one) == pieces(other), "another version does not change the pieces");
    for (size_t at = 0; at < one->items.size() && one->layout != Layout::whole; ++at)
      pending.emplace_back(&one->items[at], &other->items[at]);
  }
}

void compare_values(const Trio<Bytes>& texts, DataFormat format) {
  const DataFile ours(texts[kOurs], {format});
  const DataFile theirs(texts[kTheirs], {format});
  if (!ours || !theirs) return;
  std::string json;
  if (accepts([&] { json = to_json(*ours->values); })) {
    const DataFile again(json, {});
    require(again || again.problem().find("nests deeper") != Bytes::npos, "values make JSON");
  }
  bool differ = false;
  compare_data(ours->values, theirs->values, list_keys_for("", ours->header),
               [&](Bytes, const DataNode*, const DataNode*) { differ = true; });
  require(!differ || !ours->values->same_value(*theirs->values), "equal files show no difference");
}

bool merge_values(const Trio<Bytes>& texts, DataFormat format, bool plainly) {
  const DataFile first(texts[kOurs], {format, Purpose::merge});
  for (const Bytes text : texts) {
    const DataFile file(text, {format, Purpose::merge});
    if (file) require_tiling(*file->written, text.size());
    if (first) require_same_reading(file, DataFile(text, {format, Purpose::merge, {}, &first}));
  }
  compare_values(texts, format);
  const KeyMergeRequest request{format, plainly ? "" : ".,a.b", format == DataFormat::json && !plainly};
  const MergedByKey merged =
      merge_by_key(texts, request, {.favor = plainly ? Favor::markers : Favor::theirs});
  require(merged.is_clean || !merged.pointers.empty() || !merged.reason.empty(),
          "a conflict says where or why");
  return !plainly || merged.text.has_value();
}

bool attribute_file(const Trio<Bytes>& pieces) {
  const AttributeFile file{SharedBytes(pieces[0])};
  normalized(pieces[2], {.text = {Attribute::State::valued, "auto"}}, pieces[1]);
  return std::ranges::count_if(file.rules(),
                               [&](const AttributeRule& rule) { return rule.matches(pieces[1], true); }) > 0;
}

bool ignored_commit(Bytes before, Bytes after) {
  LineDiffer differ;
  Lines old_lines;
  Lines new_lines;
  differ.table().split(before, old_lines);
  differ.table().split(after, new_lines);
  const auto changes = differ.diff(old_lines.view(), new_lines.view());
  LineRuns runs{{{0, new_lines.view().size()}, 0}};
  take_unchanged(runs, changes);
  const auto taken = take_likely_lines(runs, changes, old_lines.view(), new_lines.view());
  for (const LineRun& run : taken)
    require(run.in_version.end <= old_lines.view().size(), "a likely line exists");
  return !taken.empty();
}

}  // namespace

bool data_files(Bytes input) {
  const Choice choice = take_choice(input, 9);
  const Trio<Bytes> pieces = {take_until(input, '\f'), take_until(input, '\f'), take_until(input, '\f')};
  if (choice.parser == 6) return attribute_file(pieces);
  if (choice.parser == 7)
    return !Mailmap(SharedBytes(pieces[0])).map(parse_signature(pieces[1])).email.empty();
  if (choice.parser == 8) return ignored_commit(pieces[0], pieces[1]);
  return merge_values(pieces, static_cast<DataFormat>(choice.parser), choice.format == ObjectFormat::sha1);
}

}  // namespace branchly::fuzz
