// Comparing a JSON file by key.
#include "api/call/call.hpp"
#include "base/charset.hpp"
#include "base/error.hpp"
#include "git/json/compare.hpp"
#include "repo/history/files.hpp"

namespace branchly::api {
namespace {

class JsonFile {
 public:
  JsonFile(Call& call, Repository& repo, const RepoPath& path, Bytes revision) {
    const auto content = read_file(repo, path, revision, true);
    if (!content) return;
    const std::string subject = concat("file ", in_quotes(path.bytes()), " in ", in_quotes(revision));
    text_ = decode_text(content->view(), call.optional_text("encoding").value_or(""), subject);
    const JsonDocument& document = document_.emplace(text_);
    if (document.root() == nullptr) {
      throw Error(ErrorCode::invalid,
                  concat(subject, " cannot be read as JSON: ", document.place(), document.problem()))
          .with("path", path.bytes())
          .with("rev", revision)
          .hint("branchly_diff compares any file by lines.");
    }
  }

  const JsonValue* root() const { return document_ ? document_->root() : nullptr; }

 private:
  std::string text_;
  std::optional<JsonDocument> document_;
};

}  // namespace

BRANCHLY_FUNCTION(branchly_json_diff, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const RepoPath path = RepoPath::parse_file(call.name("path"));
  const JsonFile base(call, repo, path, call.name("base"));
  const JsonFile head(call, repo.source(), path, call.name("head"));
  if (base.root() == nullptr && head.root() == nullptr) fail_no_such_path(path, call.name("head"));
  const auto cell = [](const JsonValue* value) {
    return value != nullptr ? Cell::json(value->text) : Cell();
  };
  compare_json(base.root(), head.root(),
               [&](Bytes pointer, const JsonValue* old_value, const JsonValue* new_value) {
                 rows.add({Cell::prose(pointer), cell(old_value), cell(new_value),
                           Cell::raw(old_value == nullptr   ? "added"
                                     : new_value == nullptr ? "deleted"
                                                            : "modified")});
               });
  return {};
}

}  // namespace branchly::api
