#include "api/arguments/edit_argument.hpp"

#include "api/arguments/jsonb.hpp"
#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

namespace branchly::api {
namespace {

RepoPath file_path(Bytes shown) { return RepoPath::parse_file(read_shown_name(shown)); }

// One element of "files".
class Entry {
 public:
  Entry(const Json& entry, ObjectFormat format) : format_(format) {
    entry.for_each_member(R"(each entry of "files")",
                          [&](const std::string& key, const Json& value) { read(key, value); });
    if (change_.path.is_root()) fail_invalid(R"(each entry of "files" needs a "path")");
    if (sources_ > 1 || (!changes_something() && !expected_))
      fail("needs exactly one of content, base64, oid, tree and submodule, or move_from");
    if (encoding_ && !is_text_) fail(R"(has an "encoding", but no "content")");
    if (encoding_) {
      change_.source = SharedBytes(encode_text(std::get<SharedBytes>(change_.source).view(), *encoding_,
                                               "file " + in_quotes(change_.path.bytes())));
    }
  }

  void add_to(Edit& edit) && {
    if (expected_) edit.preconditions.emplace_back(change_.path, *expected_);
    if (changes_something()) edit.files.push_back(std::move(change_));
  }

 private:
  bool changes_something() const {
    return sources_ > 0 || change_.move_from || change_.executable || change_.symlink;
  }

  void read(const std::string& key, const Json& value) {
    const std::string what = concat(in_quotes(key), R"( in "files")");
    const auto id = [&] { return parse_object_id(value.string(what), format_); };
    if (key == "path") {
      change_.path = file_path(value.string(what));
    } else if (key == "move_from") {
      change_.move_from = file_path(value.string(what));
    } else if (key == "executable" || key == "symlink") {
      (key == "symlink" ? change_.symlink : change_.executable) = value.boolean(what);
    } else if (key == "expected") {
      expected_ = value.is_null() ? ObjectId() : id();
    } else if (key == "encoding") {
      encoding_ = value.string(what);
    } else if (++sources_; key == "content" || key == "base64") {
      is_text_ = key == "content";
      change_.source = SharedBytes(is_text_ ? value.string(what) : value.base64(what));
    } else if (key == "oid") {
      change_.source = id();
    } else if (key == "tree" || key == "submodule") {
      if (!id()) fail_invalid(what + " must not be the all-zero id");
      change_.source = TreeItem{key == "tree" ? FileMode::directory : FileMode::submodule, id()};
    } else {
      throw Error(ErrorCode::invalid, "unknown key " + what)
          .hint(
              "The keys are path, content, encoding, base64, oid, tree, submodule, move_from, executable, "
              "symlink and expected.");
    }
  }

  [[noreturn]] void fail(Bytes problem) const {
    throw Error(ErrorCode::invalid, concat("file ", in_quotes(change_.path.bytes()), " ", problem))
        .with("path", change_.path.bytes());
  }

  ObjectFormat format_;
  FileEdit change_;
  int sources_ = 0;
  bool is_text_ = false;
  std::optional<std::string> encoding_;
  std::optional<ObjectId> expected_;
};

}  // namespace

Edit read_edit(Arguments& call, Repository& repo) {
  Edit edit;
  for (const std::string& path : call.names("delete")) edit.deletions.push_back(RepoPath::parse(path));
  if (!call.has("files")) return edit;
  const Json files(call.datum("files", JSONBOID));
  repo.objects().limits().commit_files.check(files.size());
  if (files.is_array()) {
    files.for_each_element(R"("files")",
                           [&](const Json& entry) { Entry(entry, repo.format()).add_to(edit); });
  } else if (files.is_object()) {
    files.for_each_member(R"("files")", [&](const std::string& path, const Json& content) {
      edit.files.push_back(
          {file_path(path), SharedBytes(content.string("the content of " + in_quotes(path)))});
    });
  } else {
    throw Error(ErrorCode::invalid, concat(R"("files" must be an object or an array, not )", files.kind()))
        .hint(R"(Write {"path": "text"}, or [{"path": "a.txt", "content": "text"}].)");
  }
  return edit;
}

}  // namespace branchly::api
