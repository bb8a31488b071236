// Functions that show what a write would meet, and write nothing.
#include "api/arguments/requests.hpp"
#include "api/call/call.hpp"
#include "base/base64.hpp"
#include "base/charset.hpp"
#include "base/json_writer.hpp"
#include "base/text.hpp"
#include "pg/server/encoding.hpp"

namespace branchly::api {
namespace {

MergePreview previewed_merge(Call& call, Repository& repo) {
  const auto operation = static_cast<Operation>(call.choice("operation", {"merge", "cherry-pick", "revert"}));
  return preview_merge(repo, merge_request(call, repo, operation, "source", "target"));
}

MergePreview previewed_write(Call& call, Repository& repo) {
  const bool is_edit = call.has("files") || call.has("delete");
  const std::array given = {call.has("source"), is_edit, call.has("patch"), call.has("patch_bytes")};
  if (std::count(given.begin(), given.end(), true) != 1)
    fail_invalid("give one thing to preview: a source, or files and delete, or a patch");
  if (call.has(call.has("source") ? "base" : "source_repo"))
    fail_invalid("source_repo goes with a source, and base with an edit or a patch");
  if (call.has("source")) return previewed_merge(call, repo);
  if (is_edit) return preview_commit(repo, commit_request(call, repo, "target", ""));
  return preview_patch(repo, patch_request(call, repo, "target",
                                           call.text_or_bytes(call.has("patch") ? "patch" : "patch_bytes")));
}

// A version of a conflicted file, for a text column.
struct ShownVersion {
  ShownVersion(ObjectStore& store, const TreeItem& item) {
    if (item.mode == FileMode::submodule) content = SharedBytes(item.id.hex());
    if (is_blob(item.mode)) content = store.read(item.id, ObjectType::blob);
  }
  Cell cell() const { return content ? Cell::prose(content.view()) : Cell(); }

  SharedBytes content;
};

// Writes conflicts as JSON, in which each version has the form of a resolution that gives it back exactly.
class ConflictWriter {
 public:
  ConflictWriter(ObjectStore& store, std::optional<Bytes> encoding) : store_(store), encoding_(encoding) {
    json_.begin_array();
  }

  void write(const Conflict& conflict) {
    json_.begin_object().key("type").string(conflict_type_name(conflict.type));
    write_name("path", conflict.path);
    json_.key("pointers").begin_array();
    for (const std::string& pointer : conflict.cause.pointers) json_.string(pg::shown_as_utf8(pointer));
    json_.end_array().key("reason");
    conflict.cause.reason.empty() ? json_.null() : json_.string(pg::shown_as_utf8(conflict.cause.reason));

    const std::array items = {conflict.base.item, conflict.ours.item, conflict.theirs.item, conflict.merged};
    const bool is_utf8 = std::all_of(items.begin(), items.end(), [&](const TreeItem& item) {
      return !is_blob(item.mode) || is_text(store_.read(item.id, ObjectType::blob).view());
    });
    for (const auto& [side, version] :
         {std::pair("base", &conflict.base), {"ours", &conflict.ours}, {"theirs", &conflict.theirs}}) {
      write_version(side, version->item, side, is_utf8);
      write_name(concat(side, "_path"), version->path);
      version->item ? json_.key(concat(side, "_oid")).string(version->item.id.hex())
                    : json_.key(concat(side, "_oid")).null();
    }
    write_version("merged", conflict.merged, conflict.merged == conflict.theirs.item ? "theirs" : "ours",
                  is_utf8);
    json_.end_object();
  }

  std::string finish() { return json_.end_array().take(); }

 private:
  static bool is_text(Bytes bytes) { return pg::is_server_text(bytes) || pg::text_for_server(bytes); }

  void write_name(Bytes key, Bytes name) {
    name.empty() ? json_.key(key).null()
                 : json_.key(key).string(pg::text_from_server(pg::name_for_server(name)));
  }

  // The versions of one file share an encoding, so that text can be moved between them.
  void write_version(Bytes key, const TreeItem& item, Bytes side, bool is_utf8) {
    constexpr Limit kShown{nullptr, "size of the conflicted files in a preview in bytes", 128 * kMegabyte};
    json_.key(key).begin_object();
    if (!is_blob(item.mode)) {
      (item ? json_.key("take").string(side) : json_.key("delete").boolean(true)).end_object();
      return;
    }
    const SharedBytes content = store_.read(item.id, ObjectType::blob);
    kShown.check(size_ += content.size());
    const auto decoded = !is_utf8 && encoding_ ? decode_reversibly(content.view(), *encoding_) : std::nullopt;
    if (is_utf8) {
      json_.key("content").string(content.view());
    } else if (encoding_ && decoded && is_text(*decoded)) {
      json_.key("content").string(*decoded).key("encoding").string(*encoding_);
    } else {
      json_.key("base64").string(to_base64(content.view()));
    }
    json_.end_object();
  }

  ObjectStore& store_;
  std::optional<Bytes> encoding_;
  JsonWriter json_;
  uint64_t size_ = 0;
};

}  // namespace

BRANCHLY_FUNCTION(branchly_preview, call) {
  Repository& repo = call.open_repo(Access::read);
  const MergePreview preview = previewed_write(call, repo);
  ConflictWriter conflicts(repo.objects(), call.optional_text("encoding"));
  for (const Conflict& conflict : preview.conflicts) conflicts.write(conflict);
  return call.record({Cell::boolean(preview.conflicts.empty()), Cell::id(preview.source),
                      Cell::id(preview.target), Cell::json(conflicts.finish())});
}

BRANCHLY_FUNCTION(branchly_conflicts, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const MergePreview preview = previewed_merge(call, repo);
  for (const Conflict& conflict : preview.conflicts) {
    const auto shown = [&](const TreeItem& item) { return ShownVersion(repo.objects(), item); };
    rows.add({Cell::name(conflict.path), Cell::raw(conflict_type_name(conflict.type)),
              shown(conflict.base.item).cell(), shown(conflict.ours.item).cell(),
              shown(conflict.theirs.item).cell(), shown(conflict.merged).cell(),
              conflict.cause.pointers.empty() ? Cell() : Cell::names(conflict.cause.pointers),
              Cell::name_or_null(conflict.base.path), Cell::name_or_null(conflict.ours.path),
              Cell::name_or_null(conflict.theirs.path), Cell::id(preview.source), Cell::id(preview.target)});
  }
  return {};
}

}  // namespace branchly::api
