// Functions that read files and objects.
#include "repo/history/files.hpp"

#include "api/call/call.hpp"
#include "api/results/file_text.hpp"
#include "base/charset.hpp"
#include "base/error.hpp"
#include "git/archive/archive.hpp"
#include "git/diff/tree_diff.hpp"
#include "pg/server/encoding.hpp"
#include "repo/lfs/large_files.hpp"
#include "repo/naming/revision.hpp"

namespace branchly::api {
namespace {

std::optional<SharedBytes> read_argument_file(Call& call) {
  Repository& repo = call.open_repo(Access::read);
  return read_file(repo, RepoPath::parse(call.name("path")), call.revision("rev"), call.flag("missing_ok"));
}

// Null for a file that is missing, and may be.
std::unique_ptr<ByteSource> open_argument_file(Call& call) {
  auto blob = read_argument_file(call);
  return blob ? open_file(call.session().repo(), std::move(*blob), call.flag("lfs")) : nullptr;
}

ArchiveRequest archive_request(Call& call, Repository& repo) {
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
  return request;
}

}  // namespace

BRANCHLY_FUNCTION(branchly_read, call) {
  const auto file = open_argument_file(call);
  if (!file) return {};
  const ByteRange range = call.range().within(file->size());
  if (range.length > pg::kLargestValue.maximum) {
    throw Error(ErrorCode::limit,
                concat("file ", in_quotes(call.name("path")), " is too large for one bytea"))
        .with("actual", range.length)
        .with("maximum", pg::kLargestValue.maximum)
        .hint("Pass start and length, or use branchly_read_stream.");
  }
  return Cell::raw(range.length == 0 ? "" : file->window(range.start, range.length).substr(0, range.length));
}

BRANCHLY_FUNCTION(branchly_read_stream, call) {
  auto file = open_argument_file(call);
  return call.stream(chunks_of(std::move(file), call.range()));
}

BRANCHLY_FUNCTION(branchly_read_text, call) {
  const auto content = read_argument_file(call);
  if (!content) return {};
  const std::string subject = "file " + in_quotes(call.name("path"));
  return Cell::raw(file_text_for_server(
      decode_text(content->view(), call.optional_text("encoding").value_or(""), subject), call.name("path")));
}

BRANCHLY_FUNCTION(branchly_files, call) {
  Repository& repo = call.open_repo(Access::read);
  const bool with_content = call.flag("with_content");
  return call.rows_by_steps([&repo, with_content,
                             files = FileList(repo, call.pathspec(), call.revision("rev"),
                                              call.flag("recursive"))](Rows& rows) mutable {
    if (!files.next()) return false;
    const TreeItem& item = files.item();
    const bool is_file = is_blob(item.mode);
    const SharedBytes content =
        is_file && with_content ? repo.objects().read(item.id, ObjectType::blob) : SharedBytes();
    rows.add({Cell::name(files.path()), Cell::raw(type_name(type_for(item.mode))),
              Cell::raw(mode_digits(item.mode)), Cell::id(item.id),
              is_file ? Cell::number(content ? content.size() : repo.objects().size_of(item.id)) : Cell(),
              content ? Cell::raw(content.view()) : Cell()});
    return true;
  });
}

BRANCHLY_FUNCTION(branchly_changed_files, call) {
  Repository& repo = call.open_repo(Access::read);
  const auto tree = [&](const char* argument) {
    return call.has(argument) ? resolve_tree(repo, call.name(argument)) : ObjectId();
  };
  ChangedFiles changes(repo.objects(), tree("old_oid"), tree("new_oid"), call.path("path"));
  return call.rows_by_steps([&repo, changes = std::move(changes)](Rows& rows) mutable {
    const FileChange* next = changes.next();
    if (next == nullptr) return false;
    const FileChange& change = *next;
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
    return true;
  });
}

BRANCHLY_FUNCTION(branchly_archive, call) {
  Repository& repo = call.open_repo(Access::read);
  return Cell::raw(make_archive(repo.objects(), archive_request(call, repo), pg::kLargestValue));
}

BRANCHLY_FUNCTION(branchly_archive_stream, call) {
  Repository& repo = call.open_repo(Access::read);
  return call.stream(slice_of(stream_archive(repo.objects(), archive_request(call, repo)), call.range()));
}

BRANCHLY_FUNCTION(branchly_object, call) {
  Repository& repo = call.open_repo(Access::read);
  const Object object = repo.objects().read(resolve(repo, call.name("oid")));
  return call.record(
      {Cell::raw(type_name(object.type)), Cell::number(object.content.size()), Cell::raw(object.bytes())});
}

}  // namespace branchly::api
