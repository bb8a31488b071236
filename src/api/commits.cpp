// Functions that write files.
#include "api/call.hpp"
#include "api/jsonb.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

extern "C" {
#include <catalog/pg_type.h>
}

namespace branchly::api {
namespace {

RepoPath file_path(Bytes shown) { return RepoPath::parse_file(read_shown_name(shown)); }

FileEdit change_from(const Json& entry, ObjectFormat format) {
  FileEdit change;
  int sources = 0;
  entry.for_each_member(R"(each entry of "files")", [&](const std::string& key, const Json& value) {
    const std::string what = concat(in_quotes(key), R"( in "files")");
    if (key == "path") {
      change.path = file_path(value.string(what));
    } else if (key == "executable" || key == "symlink") {
      (key == "symlink" ? change.symlink : change.executable) = value.boolean(what);
    } else if (++sources; key == "content" || key == "base64") {
      change.source = SharedBytes(key == "content" ? value.string(what) : value.base64(what));
    } else if (key == "oid") {
      change.source = parse_object_id(value.string(what), format);
    } else if (key == "move_from") {
      change.source = FileEdit::MoveFrom{file_path(value.string(what))};
    } else {
      throw Error(ErrorCode::invalid, "unknown key " + what)
          .hint("The keys are path, content, base64, oid, move_from, executable and symlink.");
    }
  });
  if (change.path.is_root()) fail_invalid(R"(each entry of "files" needs a "path")");
  if (sources > 1 || (sources == 0 && !change.executable && !change.symlink)) {
    throw Error(ErrorCode::invalid, concat("file ", in_quotes(change.path.bytes()),
                                           " needs exactly one of content, base64, oid and move_from"))
        .with("path", change.path.bytes());
  }
  return change;
}

Edit edit_from(Call& call, Repository& repo) {
  Edit edit;
  for (const std::string& path : call.names("delete")) edit.deletions.push_back(RepoPath::parse(path));
  if (!call.has("files")) return edit;
  const Json files(call.datum("files", JSONBOID));
  repo.objects().limits().commit_files.check(files.size());
  if (files.is_array()) {
    files.for_each_element(
        R"("files")", [&](const Json& entry) { edit.files.push_back(change_from(entry, repo.format())); });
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

}  // namespace

BRANCHLY_FUNCTION(branchly_commit, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(commit(repo, {.branch = call.branch_target(repo, "branch"),
                                .message = call.text("message"),
                                .by = call.authorship(),
                                .edit = edit_from(call, repo),
                                .allow_empty = call.flag("allow_empty"),
                                .base = call.has("base") ? std::optional(call.name("base")) : std::nullopt,
                                .json_merge = call.optional_flag("json_merge"),
                                .tags = call.names("tags")}));
}

BRANCHLY_FUNCTION(branchly_restore, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(restore(repo, {.branch = call.branch_target(repo, "branch"),
                                 .path = RepoPath::parse(call.name("path")),
                                 .revision = call.name("rev"),
                                 .message = call.optional_text("message"),
                                 .by = call.authorship()}));
}

BRANCHLY_FUNCTION(branchly_write_blob, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(repo.store_blob(call.bytes("content")));
}

}  // namespace branchly::api
