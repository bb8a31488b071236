// Functions on notes.
#include "repo/editing/notes.hpp"

#include "api/call/call.hpp"
#include "repo/naming/revision.hpp"

namespace branchly::api {
namespace {

RefName notes_ref_argument(Call& call) { return notes_ref(call.optional_name("ref").value_or("commits")); }

}  // namespace

BRANCHLY_FUNCTION(branchly_note, call) {
  using IfThere = NoteRequest::IfThere;
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(write_note(repo, {notes_ref_argument(call), resolve(repo, call.name("rev")),
                                    call.text("message"), call.authorship(),
                                    call.flag("append")  ? IfThere::append
                                    : call.flag("force") ? IfThere::replace
                                                         : IfThere::fail}));
}

BRANCHLY_FUNCTION(branchly_delete_note, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(write_note(repo, {notes_ref_argument(call), resolve_expected(repo, call.name("rev")),
                                    std::nullopt, call.authorship()}));
}

BRANCHLY_FUNCTION(branchly_notes, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  list_notes(repo, notes_ref_argument(call), call.has("rev") ? resolve(repo, call.name("rev")) : ObjectId(),
             [&](const ObjectId& object, const ObjectId& blob) {
               rows.add({Cell::id(object), Cell::prose(repo.objects().read(blob, ObjectType::blob).view()),
                         Cell::id(blob)});
             });
  return {};
}

}  // namespace branchly::api
