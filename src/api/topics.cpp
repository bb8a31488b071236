// Functions for patch stacks.
#include "api/arguments/merge_choices.hpp"
#include "api/call/call.hpp"
#include "api/results/hunks.hpp"
#include "base/error.hpp"
#include "git/patch/patch_text.hpp"
#include "repo/topics/export.hpp"
#include "repo/topics/search.hpp"
#include "repo/topics/stack.hpp"
#include "repo/topics/update.hpp"

namespace branchly::api {
namespace {

TopicWork topic_work(Call& call) { return {call.authorship(), read_merge_choices(call)}; }

std::string named_topic(Call& call, Repository& repo) {
  return resolve_topic(repo, call.name("topic"), {call.authorship().author.line()});
}

Result change_dependency(Call& call, bool remove) {
  Repository& repo = call.open_repo(Access::write);
  const TopicWork work = topic_work(call);
  DependencyEdit edit{std::string(call.name("dep")), remove, call.flag("update", true)};
  const std::string name = named_topic(call, repo);
  // What is listed can be removed by its line or its nickname, even if it has been deleted since.
  std::vector<std::string> listed = remove ? TopicStack(repo).get(name).deps : std::vector<std::string>();
  if (std::find(listed.begin(), listed.end(), edit.dep) == listed.end()) {
    std::erase_if(listed, [&](const std::string& dep) {
      const auto parsed = parse_topic_name(dep);
      return !parsed || parsed->nickname != edit.dep;
    });
    edit.dep = listed.size() == 1 ? listed.front()
                                  : resolve_dependency(repo, edit.dep, {work.by.author.line(), name});
  }
  return Cell::id(edit_dependency(repo, name, edit, work));
}

Comparison topic_trees(Call& call, Repository& repo) {
  TopicStack stack(repo);
  return stack.own_change(stack.get(named_topic(call, repo)));
}

}  // namespace

BRANCHLY_FUNCTION(branchly_topic_create, call) {
  Repository& repo = call.open_repo(Access::write);
  const TopicWork work = topic_work(call);
  std::vector<std::string> deps = call.has("deps") ? call.names("deps") : std::vector<std::string>{"HEAD"};
  for (std::string& dep : deps) dep = resolve_dependency(repo, dep, {work.by.author.line()});
  const Bytes nickname = call.name("nickname");
  return Cell::name(
      create_topic(repo, nickname, deps, call.optional_text("message").value_or(nickname), work));
}

BRANCHLY_FUNCTION(branchly_topic_resolve, call) {
  Repository& repo = call.open_repo(Access::read);
  const Authorship by = call.authorship();
  TopicSearch search{by.author.line()};
  if (call.has("current")) {
    const Bytes current = call.name("current");
    search.current = parse_topic_name(current) ? std::string(current) : resolve_topic(repo, current, search);
  }
  return Cell::name(TopicStack(repo).get(resolve_topic(repo, call.name("spec"), search)).name);
}

BRANCHLY_FUNCTION(branchly_topic_add_dep, call) { return change_dependency(call, false); }
BRANCHLY_FUNCTION(branchly_topic_remove_dep, call) { return change_dependency(call, true); }

BRANCHLY_FUNCTION(branchly_topic_update, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(update_topic(repo, named_topic(call, repo), topic_work(call)));
}

BRANCHLY_FUNCTION(branchly_topic_delete, call) {
  Repository& repo = call.open_repo(Access::write);
  return Cell::id(delete_topic(repo, named_topic(call, repo), call.authorship()));
}

BRANCHLY_FUNCTION(branchly_topic_export, call) {
  Repository& repo = call.open_repo(Access::write);
  const RefName branch = call.branch("branch");
  return Cell::id(export_topic(repo, named_topic(call, repo), branch, call.authorship(), call.flag("force")));
}

BRANCHLY_FUNCTION(branchly_topics, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  TopicStack stack(repo);
  for (const std::string& name : topic_names(repo)) {
    Topic topic{name};
    std::string message;
    std::optional<bool> stale;
    std::string problem;
    // One patch that cannot be used must not hide the others.
    try {
      topic = stack.get(name);
      if (topic.is_deleted() && !call.flag("with_deleted")) continue;
      message = read_topic_file(repo, topic.tip, "msg").value_or("");
      stale = stack.is_stale(name);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::invalid && error.code() != ErrorCode::not_found) throw;
      problem = error.what();
    }
    const TopicName parts = parse_topic_name(name).value_or(TopicName());
    rows.add({Cell::name(name), Cell::name(parts.nickname), Cell::name(parts.address),
              Cell::time(parts.seconds * 1'000'000), Cell::prose(message), Cell::names(topic.deps),
              Cell::names(topic.flags), Cell::id(topic.tip), Cell::id(topic.base),
              stale ? Cell::boolean(*stale) : Cell(), Cell::boolean(topic.is_deleted()),
              problem.empty() ? Cell() : Cell::prose(problem)});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_topic_diff, call) {
  Repository& repo = call.open_repo(Access::read);
  Rows& rows = call.rows();
  const Comparison trees = topic_trees(call, repo);
  FileDiff diff(repo.objects(), trees.new_tree, HunkOptions());
  JsonbWriter json;
  const auto count = [&](uint32_t lines) { return diff.is_binary() ? Cell() : Cell::number(lines); };
  for (ChangedFiles changes = list_changes(repo, trees, {}, true); const FileChange* next = changes.next();) {
    const FileChange& change = *next;
    diff.load(change);
    std::string patch;
    append_patch(patch, diff, PatchStyle::readable);
    rows.add({Cell::name(change.path), Cell::name_or_null(change.old_path),
              Cell::raw(status_name(status_of(change))), Cell::id(change.old_item.id),
              Cell::id(change.new_item.id), count(diff.additions()), count(diff.deletions()),
              hunks_cell(diff, json), Cell::prose(patch)});
  }
  return {};
}

BRANCHLY_FUNCTION(branchly_topic_patch, call) {
  Repository& repo = call.open_repo(Access::read);
  const Comparison trees = topic_trees(call, repo);
  return Cell::raw(
      make_patch(repo, trees, list_changes(repo, trees, {}, true), HunkOptions(), pg::kLargestValue));
}

}  // namespace branchly::api
