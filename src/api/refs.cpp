// Functions on branches, tags and other refs.
#include "repo/refs/refs.hpp"

#include "api/call/call.hpp"
#include "git/object/commit.hpp"
#include "repo/naming/revision.hpp"
#include "repo/refs/lineage.hpp"
#include "repo/refs/ref_pages.hpp"

namespace branchly::api {
namespace {

template <typename AddRow>
Result ref_rows(Call& call, Repository& repo, Bytes prefix, AddRow add_row) {
  const auto pages = std::make_shared<RefPages>(repo, prefix, call.optional_name("contains"));
  return call.rows_by_steps([pages, add_row](Rows& rows) {
    return pages->visit_next([&](const Ref& ref) { add_row(rows, ref, *pages); });
  });
}

}  // namespace

BRANCHLY_FUNCTION(branchly_branch, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(create_branch(repo, {call.branch("name"), call.expected(repo)}, call.revision("start"),
                                call.flag("force")));
}

BRANCHLY_FUNCTION(branchly_branches, call) {
  Repository& repo = call.open_repo(Access::read);
  return ref_rows(
      call, repo, kBranchPrefix,
      [&repo, head = repo.head_ref()](Rows& rows, const Ref& ref, RefPages& pages) {
        const Lineage origin = pages.lineage_of(ref);
        rows.add({Cell::name(Bytes(ref.name).substr(kBranchPrefix.size())), Cell::id(ref.id),
                  Cell::boolean(ref.name == head), Cell::time(ref.updated_at),
                  Cell::number(repo.objects().measures(ref.id).version), Cell::name_or_null(origin.branch),
                  origin.branch.empty() ? Cell() : Cell::number(origin.version), Cell::time(ref.created_at)});
      });
}

BRANCHLY_FUNCTION(branchly_rename_branch, call) {
  Repository& repo = call.open_repo(Access::write);
  rename_branch(repo, call.branch("name"), call.branch("new_name"));
  return {};
}

BRANCHLY_FUNCTION(branchly_delete_branch, call) {
  Repository& repo = call.open_repo(Access::write);
  delete_ref(repo, call.branch("name"));
  return {};
}

BRANCHLY_FUNCTION(branchly_tag, call) {
  Repository& repo = call.open_repo(Access::write);
  TagRequest request{RefName::tag(call.name("name")), call.revision("rev"), std::nullopt, call.flag("force"),
                     call.flag("for_signing")};
  if (call.has("message")) request.annotation = {call.text("message"), call.authorship().author};
  return Cell::id(create_tag(repo, request));
}

BRANCHLY_FUNCTION(branchly_tags, call) {
  Repository& repo = call.open_repo(Access::read);
  return ref_rows(call, repo, kTagPrefix, [&repo](Rows& rows, const Ref& ref, RefPages& pages) {
    const Lineage origin = pages.lineage_of(ref);
    const SharedBytes annotation = ref.peeled ? repo.objects().read(ref.id, ObjectType::tag) : SharedBytes();
    rows.add({Cell::name(Bytes(ref.name).substr(kTagPrefix.size())), Cell::id(ref.id),
              Cell::id(ref.peeled ? ref.peeled : ref.id),
              annotation ? Cell::prose(parse_tag(annotation.view(), repo.format()).message) : Cell(),
              Cell::name_or_null(origin.branch), origin.version == 0 ? Cell() : Cell::number(origin.version),
              Cell::time(ref.created_at)});
  });
}

BRANCHLY_FUNCTION(branchly_delete_tag, call) {
  Repository& repo = call.open_repo(Access::write);
  delete_ref(repo, RefName::tag(call.name("name")));
  return {};
}

BRANCHLY_FUNCTION(branchly_refs, call) {
  Repository& repo = call.open_repo(Access::read);
  return ref_rows(
      call, repo, call.optional_name("prefix").value_or(""),
      [](Rows& rows, const Ref& ref, RefPages&) { rows.add({Cell::name(ref.name), Cell::id(ref.id)}); });
}

BRANCHLY_FUNCTION(branchly_update_ref, call) {
  Repository& repo = call.open_repo(Access::write);
  const auto id_or_absent = [&](const char* argument) {
    return call.has(argument) ? resolve_expected(repo, call.name(argument)) : ObjectId();
  };
  RefUpdate update{RefName::parse(call.name("name")), id_or_absent("expected"), id_or_absent("new_oid"),
                   "update"};
  update.forced = call.flag("force");
  update_ref(repo, update);
  place_new_refs(repo, {&update, 1});
  return Cell::id(update.new_id);
}

BRANCHLY_FUNCTION(branchly_reflog, call) {
  Repository& repo = call.open_repo(Access::read);
  return call.rows_by_steps([pages = ReflogPages(repo, call.optional_name("ref"))](Rows& rows) mutable {
    return pages.visit_next([&](const ReflogEntry& entry) {
      rows.add({Cell::name(entry.ref), Cell::id(entry.old_id), Cell::id(entry.new_id),
                Cell::raw(entry.action), Cell::raw(entry.actor), Cell::time(entry.at)});
    });
  });
}

BRANCHLY_FUNCTION(branchly_ref_metadata, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  for_each_metadata_file(repo,
                         [&](Bytes path, Bytes json) { rows.add({Cell::name(path), Cell::json(json)}); });
  return {};
}

BRANCHLY_FUNCTION(branchly_resolve, call) {
  Repository& repo = call.open_repo(Access::read);
  return Cell::id(resolve_id(repo, call.name("rev")));
}

}  // namespace branchly::api
