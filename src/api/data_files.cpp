// Functions that read and compare the values of JSON, YAML, TOML, CSV and PO files.
#include "api/call/call.hpp"
#include "api/results/file_text.hpp"
#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "data/formats/compare.hpp"
#include "git/attributes/attributes.hpp"
#include "pg/server/parse_jsonb.hpp"
#include "repo/history/files.hpp"
#include "repo/naming/revision.hpp"

namespace branchly::api {
namespace {

// The file that a call names, at one revision.
class NamedDataFile {
 public:
  NamedDataFile(Call& call, Repository& repo, const RepoPath& path, Bytes revision, std::string subject,
                bool missing_ok)
      : path_(path), subject_(std::move(subject)) {
    const auto content = read_file(repo, path, revision, missing_ok);
    if (!content) return;
    text_ = decode_text(content->view(), call.optional_text("encoding").value_or(""), subject_);
    Attributes attributes(repo.objects(), resolve_tree(repo, revision));
    const PathAttributes own = attributes.of(path.bytes());
    keys_ = own.merge_key.value;
    is_named_ = call.has("format");
    const auto marked = parse_data_format(own.merge.value);
    format_ =
        is_named_
            ? static_cast<DataFormat>(call.choice("format", {"json", "yaml", "toml", "csv", "tsv", "po"}))
            : marked.value_or(data_format_of(path.bytes()).value_or(DataFormat::json));
  }

  // Null if there is no such file. Strict JSON is read as that under any name, unless the caller says
  // otherwise.
  const DataNode* read() {
    if (!text_) return nullptr;
    if (format_ != DataFormat::json && !is_named_) {
      if (const DataFile& json = file_.emplace(*text_, DataRequest()); json && !json->is_lenient)
        format_ = DataFormat::json;
    }
    if (!file_.emplace(*text_, DataRequest{format_})) fail(file_->problem());
    return (*file_)->values;
  }

  // PostgreSQL reads strict JSON itself, and so past our limits.
  Result as_jsonb() {
    if (!text_) return {};
    try {
      if (format_ == DataFormat::json || !is_named_) return parsed(*text_);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::invalid) throw;
    }
    const DataNode& value = *read();
    try {
      return parsed(to_json(value));
    } catch (const Error& error) {
      if (error.code() != ErrorCode::invalid) throw;
      fail(error.what());
    }
  }

  // JSON keeps to `id`, unless an attribute names a key.
  std::vector<ListKey> list_keys() const {
    if (format_ == DataFormat::json && keys_.empty()) return {{"id"}};
    return list_keys_for(keys_, (*file_)->header);
  }

 private:
  Cell parsed(std::string json) const {
    const Datum value = pg::parse_jsonb(file_text_for_server(std::move(json), path_.bytes()));
    return Cell::varlena(DatumGetPointer(value));
  }

  [[noreturn]] void fail(Bytes problem) const {
    throw Error(ErrorCode::invalid,
                concat(subject_, " cannot be read as ", data_format_name(format_), ": ", problem))
        .with("path", path_.bytes())
        .hint(
            "Name another format, such as format => 'yaml'; or read its lines with branchly_read_text or "
            "branchly_diff.");
  }

  const RepoPath& path_;
  std::string subject_;
  std::optional<std::string> text_;
  DataFormat format_ = DataFormat::json;
  bool is_named_ = false;
  std::string keys_;
  std::optional<DataFile> file_;
};

}  // namespace

BRANCHLY_FUNCTION(branchly_read_json, call) {
  Repository& repo = call.open_repo(Access::read);
  const RepoPath path = RepoPath::parse(call.name("path"));
  return NamedDataFile(call, repo, path, call.revision("rev"), "file " + in_quotes(call.name("path")),
                       call.flag("missing_ok"))
      .as_jsonb();
}

BRANCHLY_FUNCTION(branchly_json_diff, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const RepoPath path = RepoPath::parse_file(call.name("path"));
  const auto subject = [&](const char* revision) {
    return concat("file ", in_quotes(path.bytes()), " in ", in_quotes(call.name(revision)));
  };
  NamedDataFile base(call, repo, path, call.name("base"), subject("base"), true);
  NamedDataFile head(call, repo.source(), path, call.name("head"), subject("head"), true);
  const DataNode* old_root = base.read();
  const DataNode* new_root = head.read();
  if (old_root == nullptr && new_root == nullptr) fail_no_such_path(path, call.name("head"));
  compare_data(old_root, new_root, (new_root != nullptr ? head : base).list_keys(),
               [&](Bytes pointer, const DataNode* old_value, const DataNode* new_value) {
                 const std::string before = old_value != nullptr ? to_json(*old_value) : "";
                 const std::string after = new_value != nullptr ? to_json(*new_value) : "";
                 rows.add({Cell::prose(pointer), before.empty() ? Cell() : Cell::json(before),
                           after.empty() ? Cell() : Cell::json(after),
                           Cell::raw(before.empty()  ? "added"
                                     : after.empty() ? "deleted"
                                                     : "modified")});
               });
  return {};
}

}  // namespace branchly::api
