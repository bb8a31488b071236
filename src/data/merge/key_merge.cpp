#include "data/merge/key_merge.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "data/merge/check.hpp"
#include "data/merge/columns.hpp"
#include "data/merge/writer.hpp"
#include "git/text_merge/marked_text.hpp"

namespace branchly {
namespace {

constexpr Trio<Bytes> kVersionNames = {"the base", "our version", "their version"};

// Lists whose elements all have an id, and not each its own.
size_t lists_repeating_an_id(const DataNode& root) {
  size_t count = 0;
  for (std::vector<const DataNode*> pending{&root}; !pending.empty();) {
    check_interrupts();
    const DataNode& node = *pending.back();
    pending.pop_back();
    for (const DataNode& item : node.items) {
      if (item.is_container()) pending.push_back(&item);
    }
    const auto ids = node.kind == DataNode::Kind::list ? identify_elements(node, {"id"}) : std::nullopt;
    count += ids && ids->repeats != 0 ? 1 : 0;
  }
  return count;
}

// The three versions of a file, read.
class DataVersions {
 public:
  void read(Side side, Bytes text, DataRequest request) {
    request.similar = first_;
    files_[side] = &owned_[side].emplace(text, request);
    if (first_ == nullptr) first_ = files_[side];
  }
  const Trio<const DataFile*>& files() const { return files_; }
  const DataFile& operator[](Side side) const { return *files_[side]; }

  // YAML is merged as a list of documents if any version has several.
  bool is_stream() const {
    return std::ranges::any_of(files_, [](const DataFile* file) {
      return file != nullptr && (*file)->values->layout == Layout::documents;
    });
  }
  const DataNode* values_of(const DataFile& file) const { return is_stream() ? file->written : file->values; }
  const DataNode* written_of(const DataFile& file) const {
    return file->written->layout == Layout::documents ? values_of(file) : file->written;
  }
  Versions roots(const DataNode* (DataVersions::*root)(const DataFile&) const) const {
    Versions roots{};
    for (const Side side : kAllSides)
      roots[side] = files_[side] != nullptr ? (this->*root)(*files_[side]) : nullptr;
    return roots;
  }

 private:
  Trio<std::optional<DataFile>> owned_;
  Trio<const DataFile*> files_{};
  const DataFile* first_ = nullptr;
};

class KeyMerger {
 public:
  KeyMerger(const Trio<Bytes>& texts, const KeyMergeRequest& request, const MergeOptions& options)
      : texts_(texts), request_(request), options_(options) {
    rules_.is_json_merge = request.is_json_merge;
    rules_.winner = options.favor == Favor::theirs ? kTheirs : kOurs;
  }

  MergedByKey run() {
    for (const Side side : {kOurs, kTheirs, kBase}) {
      if (side == kBase && texts_[kBase].empty()) continue;
      versions_.read(side, texts_[side], reading());
      if (const std::string problem = problem_of(versions_[side]); !problem.empty())
        return unreadable(side, problem);
    }
    if (versions_[kOurs]->header != nullptr && columns_differ(versions_.files()))
      return merge_other_columns();
    rules_.list_keys = request_.is_json_merge ? std::vector<ListKey>{{"id"}}
                                              : list_keys_for(request_.keys, versions_[kOurs]->header);
    // In a large file the lines take longer than the keys, and seldom give anything else.
    const bool keys_first = !request_.is_json_merge && texts_[kOurs].size() > kMegabyte;
    if (auto text = keys_first ? std::nullopt : right_line_merge()) return {std::move(text), true};
    MergedByKey merged = merge_values(versions_, versions_);
    auto text = keys_first && !merged.is_clean ? right_line_merge() : std::nullopt;
    return text ? MergedByKey{std::move(text), true} : merged;
  }

  // For a conflict that the merge of values has no markers for.
  MergedByKey conflict(std::vector<std::string> pointers, std::string reason) const {
    MergedText marked = merge_lines(texts_[kBase], texts_[kOurs], texts_[kTheirs]);
    if (marked.conflicts == 0) marked = merge_lines("", texts_[kOurs], texts_[kTheirs]);
    return {std::move(marked.text), false, std::move(pointers), std::move(reason)};
  }

 private:
  DataRequest reading() const { return {request_.format, Purpose::merge, {}, versions_.files()[kOurs]}; }
  const char* format_name() const { return data_format_name(request_.format); }

  MergedText merge_lines(Bytes base, Bytes ours, Bytes theirs) const {
    return LineMerger().merge(base, ours, theirs, {options_.ours_label, options_.theirs_label},
                              request_.marker_size);
  }

  std::string problem_of(const DataFile& file) const {
    if (!file || !request_.is_json_merge) return file.problem();
    return file->is_lenient           ? "it has a comment or a trailing comma, which only merge_by_key takes"
           : file.has_repeated_keys() ? "it repeats a key, which only merge_by_key takes"
                                      : "";
  }

  // Two sound versions of a broken file must not merge into a broken one.
  MergedByKey unreadable(Side side, Bytes problem) const {
    std::string reason = concat("it was merged by lines, since ", kVersionNames[side], " cannot be read as ",
                                format_name(), ": ", problem);
    if (side == kBase && !request_.is_json_merge) {
      const MergedText merged = merge_lines(texts_[kBase], texts_[kOurs], texts_[kTheirs]);
      if (merged.conflicts == 0 && !DataFile(merged.text, reading())) return conflict({}, std::move(reason));
    }
    return {std::nullopt, false, {}, std::move(reason)};
  }

  std::optional<std::string> right_line_merge() const {
    if (!request_.is_json_merge && versions_[kOurs]->line_end != versions_[kTheirs]->line_end)
      return std::nullopt;
    MergedText merged = merge_lines(texts_[kBase], texts_[kOurs], texts_[kTheirs]);
    if (merged.conflicts > 0) return std::nullopt;
    const DataFile result(merged.text, reading());
    if (!problem_of(result).empty()) return std::nullopt;
    const auto repeats = [&](Side side) { return lists_repeating_an_id(*versions_[side]->values); };
    const bool is_right = request_.is_json_merge ? lists_repeating_an_id(*result->values) <=
                                                       std::max(repeats(kOurs), repeats(kTheirs))
                                                 : check(versions_, result).is_clean();
    return is_right ? std::optional(std::move(merged.text)) : std::nullopt;
  }

  Findings check(const DataVersions& values, const DataFile& result) const {
    return check_merge(values.roots(&DataVersions::values_of), result ? values.values_of(result) : nullptr,
                       rules_);
  }

  MergedByKey merge_other_columns() {
    const auto columns = merge_columns(versions_.files(), rules_.winner);
    DataVersions written;
    DataVersions values;
    for (const Side side : kAllSides) {
      if (!columns || versions_.files()[side] == nullptr) continue;
      written.read(side, columns->texts[side], reading());
      values.read(side, texts_[side], {request_.format, Purpose::merge, columns->names[side]});
    }
    if (!columns ||
        std::ranges::any_of(written.files(),
                            [](const DataFile* file) { return file != nullptr && !*file; }) ||
        columns_differ(written.files()))
      return conflict({}, "the sides' changes to its columns do not go together");
    if (columns->renamed_twice && !options_.favors_a_side())
      return conflict({},
                      concat("the sides gave the column ", in_quotes(*columns->renamed_twice), " two names"));
    rules_.list_keys = list_keys_for(request_.keys, written[kOurs]->header);
    return merge_values(written, values);
  }

  MergedByKey merge_values(const DataVersions& written, const DataVersions& values) const {
    const Versions roots = written.roots(&DataVersions::written_of);
    WrittenMerge merged = write_merge(written.files(), roots, rules_);
    const DataFile result(merged.text, reading());
    Findings findings = check(values, result);
    if (options_.favors_a_side()) findings.clashes.clear();
    const bool comments_clash = merged.has_comment_clash && !options_.favors_a_side();
    if (result && findings.is_clean() && !comments_clash) return {std::move(merged.text), true};

    std::string reason;
    if (findings.clashes.empty() && !result) {
      reason =
          concat("the sides' changes together cannot be read as ", format_name(), ": ", result.problem());
    } else if (findings.clashes.empty() && !findings.wrong.empty()) {
      reason = "the sides' changes, as they are written, would together give a value that neither meant";
      findings.clashes = std::move(findings.wrong);
    } else if (comments_clash) {
      reason = "both sides changed one comment";
    }
    KeyRules for_theirs = rules_;
    for_theirs.winner = kTheirs;
    MergedText marked =
        options_.favors_a_side()
            ? MergedText()
            : merge_lines("", merged.text, write_merge(written.files(), roots, for_theirs).text);
    if (marked.conflicts == 0) return conflict(std::move(findings.clashes), std::move(reason));
    return {std::move(marked.text), false, std::move(findings.clashes), std::move(reason)};
  }

  const Trio<Bytes>& texts_;
  const KeyMergeRequest& request_;
  const MergeOptions& options_;
  DataVersions versions_;
  KeyRules rules_;
};

}  // namespace

MergedByKey merge_by_key(const Trio<Bytes>& contents, const KeyMergeRequest& request,
                         const MergeOptions& options) {
  const MarkedTexts decoded(contents);
  if (const auto side = decoded.undecodable())
    return {std::nullopt,
            false,
            {},
            concat("it was not merged by key, since ", kVersionNames[*side],
                   " is not in the encoding of its byte-order mark")};
  KeyMerger merger(decoded.texts(), request, options);
  MergedByKey merged = merger.run();
  if (merged.is_clean && !request.is_json_merge && decoded.mixes_encodings(*merged.text))
    merged = merger.conflict({}, "one side saved it as Unicode, and the other in another encoding");
  if (merged.text) merged.text = decoded.encode(std::move(*merged.text));
  return merged;
}

}  // namespace branchly
