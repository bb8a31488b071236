// Functions on versioned tags, and on the history of any tag.
#include "repo/editing/versioned_tags.hpp"

#include "api/call/call.hpp"
#include "repo/naming/revision.hpp"

namespace branchly::api {
namespace {

Result commit_tag_changes(Call& call, Repository& repo, bool force,
                          FunctionRef<TagChanges(const ObjectId&)> changes) {
  return Cell::id(commit_tags(
      repo, {call.branch_target(repo, "branch"), call.authorship(), call.optional_text("message"), force},
      changes));
}

TagDictionary dictionary_at(Repository& repo, Bytes revision) {
  if (is_unborn_head(repo, revision)) return {};
  return tag_dictionary(repo.graph(), std::array{resolve_commit(repo, revision)});
}

}  // namespace

BRANCHLY_FUNCTION(branchly_versioned_tag, call) {
  Repository& repo = call.open_repo(Access::write);
  const std::string name(RefName::tag(call.name("name")).brief());
  return commit_tag_changes(call, repo, call.flag("force"), [&](const ObjectId& tip) {
    return TagChanges{{name, call.has("rev") ? resolve_commit(repo, call.name("rev")) : tip}};
  });
}

BRANCHLY_FUNCTION(branchly_delete_versioned_tag, call) {
  Repository& repo = call.open_repo(Access::write);
  const std::string name(call.name("name"));
  return commit_tag_changes(call, repo, false, [&](const ObjectId&) { return TagChanges{{name, {}}}; });
}

BRANCHLY_FUNCTION(branchly_versioned_tags, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  for (const auto& [name, values] : dictionary_at(repo, call.revision("rev")))
    rows.add({Cell::name(name), Cell::id(settled_value(name, values))});
  return {};
}

BRANCHLY_FUNCTION(branchly_compare_tags, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const TagDictionary base = dictionary_at(repo, call.name("base"));
  TagDictionary all = dictionary_at(repo, call.name("head"));
  for (const auto& [name, values] : base) all[name];
  for (const auto& [name, values] : all) {
    const TagValues& old_values = values_of(base, name);
    if (values == old_values) continue;
    rows.add({Cell::name(name), Cell::id(settled_value(name, old_values)),
              Cell::id(settled_value(name, values)),
              Cell::raw(old_values.empty() ? "added"
                        : values.empty()   ? "deleted"
                                           : "moved")});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_tags_text, call) {
  Repository& repo = call.open_repo(Access::read);
  return Cell::prose(format_tag_lines(dictionary_at(repo, call.revision("rev"))));
}

BRANCHLY_FUNCTION(branchly_set_tags_text, call) {
  Repository& repo = call.open_repo(Access::write);
  const TagChanges listed = parse_tag_lines(repo, call.text("content"));
  return commit_tag_changes(call, repo, call.flag("force") || call.flag("replace"), [&](const ObjectId& tip) {
    TagChanges changes = listed;
    for (const auto& [name, values] : tag_dictionary(repo.graph(), {&tip, 1})) {
      if (!listed.contains(name) && call.flag("replace")) changes[name] = {};
      if (listed.contains(name) && values == TagValues{listed.at(name)}) changes.erase(name);
    }
    return changes;
  });
}

BRANCHLY_FUNCTION(branchly_tag_history, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const RefName name = RefName::tag(call.name("name"));
  std::vector<ObjectId> tips;
  if (call.has("rev")) {
    tips.push_back(resolve_commit(repo, call.name("rev")));
  } else {
    repo.storage().list_refs(kBranchPrefix, [&](const Ref& ref) { tips.push_back(ref.id); });
  }
  for (const TagHistoryEntry& entry : tag_history(repo, name, tips)) {
    rows.add({Cell::raw(!entry.new_id  ? "deleted"
                        : entry.old_id ? "moved"
                                       : "placed"),
              Cell::id(entry.old_id), Cell::id(entry.new_id),
              entry.commit ? Cell::prose(entry.actor) : Cell::raw(entry.actor), Cell::time(entry.at),
              Cell::id(entry.commit)});
  }
  return {};
}

}  // namespace branchly::api
