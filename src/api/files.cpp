// Functions that read files and objects.
#include "repo/history/files.hpp"

#include "api/call/call.hpp"
#include "base/charset.hpp"
#include "base/error.hpp"
#include "git/archive/archive.hpp"
#include "git/diff/tree_diff.hpp"
#include "git/json/document.hpp"
#include "pg/server/encoding.hpp"
#include "repo/naming/revision.hpp"

extern "C" {
#include <utils/fmgrprotos.h>
}

namespace branchly::api {
namespace {

std::optional<SharedBytes> read_argument_file(Call& call) {
  Repository& repo = call.open_repo(Access::read);
  return read_file(repo, RepoPath::parse(call.name("path")), call.revision("rev"), call.flag("missing_ok"));
}

// Unlike a path or a message, a file's text is never shown escaped: the caller may write it back.
std::string server_text_of(Call& call, Bytes content) {
  const std::string subject = "file " + in_quotes(call.name("path"));
  std::string text = decode_text(content, call.optional_text("encoding").value_or(""), subject);
  if (pg::is_server_text(text)) return text;
  if (auto converted = pg::text_for_server(text)) return std::move(*converted);
  throw Error(ErrorCode::invalid, subject + " holds a character that the database's encoding lacks")
      .with("path", call.name("path"))
      .hint("Read its bytes with branchly_read.");
}

}  // namespace

BRANCHLY_FUNCTION(branchly_read, call) {
  const auto content = read_argument_file(call);
  return content ? Cell::raw(content->view()) : Cell();
}

BRANCHLY_FUNCTION(branchly_read_text, call) {
  const auto content = read_argument_file(call);
  if (!content) return {};
  return Cell::raw(server_text_of(call, content->view()));
}

BRANCHLY_FUNCTION(branchly_read_json, call) {
  const auto content = read_argument_file(call);
  if (!content) return {};
  const std::string text = server_text_of(call, content->view());
  Datum value = 0;
  try {
    pg::parse_guarded([&] { value = DirectFunctionCall1(jsonb_in, CStringGetDatum(text.c_str())); });
  } catch (const Error& error) {
    // PostgreSQL names the token but not the line.

    throw Error(ErrorCode::invalid, concat("file ", in_quotes(call.name("path")), " cannot be read as JSON: ",
                                           JsonDocument(text).place(), error.what()))
        .with("path", call.name("path"))
        .hint("Read it as it is with branchly_read_text.");
  }
  return Cell::of(value);
}

BRANCHLY_FUNCTION(branchly_files, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const bool with_content = call.flag("with_content");
  list_files(
      repo, call.pathspec(), call.revision("rev"), call.flag("recursive"),
      [&](Bytes path, const TreeItem& item) {
        const bool is_file = is_blob(item.mode);
        const SharedBytes content =
            is_file && with_content ? repo.objects().read(item.id, ObjectType::blob) : SharedBytes();
        rows.add({Cell::name(path), Cell::raw(type_name(type_for(item.mode))),
                  Cell::raw(mode_digits(item.mode)), Cell::id(item.id),
                  is_file ? Cell::number(content ? content.size() : repo.objects().size_of(item.id)) : Cell(),
                  content ? Cell::raw(content.view()) : Cell()});
      });
  return {};
}

BRANCHLY_FUNCTION(branchly_changed_files, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const auto tree = [&](const char* argument) {
    return call.has(argument) ? resolve_tree(repo, call.name(argument)) : ObjectId();
  };
  for (const FileChange& change :
       changed_files(repo.objects(), tree("old_oid"), tree("new_oid"), call.path("path"))) {
    const TreeItem& item = change.new_item;
    const SharedBytes content =
        is_blob(item.mode) ? repo.objects().read(item.id, ObjectType::blob) : SharedBytes();
    auto text = is_regular(item.mode) ? try_decode_text(content.view()) : std::nullopt;
    if (text) text = pg::text_for_server(*text);
    rows.add({Cell::name(change.path),
              Cell::raw(!item             ? "deleted"
                        : change.old_item ? "modified"
                                          : "added"),
              item ? Cell::raw(mode_digits(item.mode)) : Cell(), Cell::id(item.id),
              content ? Cell::raw(content.view()) : Cell(), text ? Cell::raw(*text) : Cell()});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_archive, call) {
  Repository& repo = call.open_repo(Access::read);
  const Bytes revision = call.revision("rev");
  ArchiveRequest request{resolve_tree(repo, revision),
                         call.path("path"),
                         call.path("prefix"),
                         static_cast<ArchiveFormat>(call.choice("format", {"tar", "tar.gz", "zip"})),
                         static_cast<uint64_t>(pg::current_instant() / 1'000'000),
                         {}};
  if (!repo.objects().find_path(request.tree, request.path.bytes()))
    fail_no_such_path(request.path, revision);
  if (const ObjectId id = repo.objects().peel(resolve(repo, revision)); id != request.tree) {
    request.commit = id;
    request.time = repo.graph().time(repo.graph().ref(id));
  }
  return Cell::raw(make_archive(repo.objects(), request, pg::kLargestValue));
}

BRANCHLY_FUNCTION(branchly_object, call) {
  Repository& repo = call.open_repo(Access::read);
  const Object object = repo.objects().read(resolve(repo, call.name("oid")));
  return call.record(
      {Cell::raw(type_name(object.type)), Cell::number(object.content.size()), Cell::raw(object.bytes())});
}

}  // namespace branchly::api
