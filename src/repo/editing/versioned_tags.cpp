#include "repo/editing/versioned_tags.hpp"

#include "base/error.hpp"

#include "base/text.hpp"
#include "git/history/ancestry.hpp"

#include "base/charset.hpp"
#include "repo/naming/name_rules.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

[[noreturn]] void fail_tag(ErrorCode code, Bytes name, Bytes problem, std::string hint) {
  throw Error(code, concat("versioned tag ", in_quotes(name), " ", problem))
      .with("tag", name)
      .hint(std::move(hint));
}

std::string describe_changes(const TagChanges& changes) {
  if (changes.size() > 1) return concat("Change ", std::to_string(changes.size()), " tags");
  const auto& [name, target] = *changes.begin();
  return target ? concat("Tag ", target.brief(), " as ", name) : "Delete tag " + name;
}

}  // namespace

bool reaches(Repository& repo, const ObjectId& tip, const ObjectId& target) {
  return !target || target == kThisCommit ||
         (tip && is_ancestor(repo.graph(), repo.graph().ref(target), repo.graph().ref(tip)));
}

std::string checked_tag_headers(Repository& repo, const ObjectId& tip, const TagChanges& changes,
                                bool force) {
  if (changes.empty()) return {};
  const TagDictionary held =
      tag_dictionary(repo.graph(), {&tip, 1},
                     changes.size() == 1 ? std::optional<Bytes>(changes.begin()->first) : std::nullopt);
  TagChanges real;
  for (const auto& [name, target] : changes) {
    const TagValues& values = values_of(held, name);
    if (target) check_name_rules(repo, RefName::tag(name));
    if (!target && values.empty())
      fail_tag(ErrorCode::not_found, name, "does not exist", "branchly_versioned_tags lists them.");
    if (target && !values.empty() && !force)
      fail_tag(ErrorCode::exists, name, "already exists",
               "Move it with branchly_versioned_tag and force => true.");
    if (!reaches(repo, tip, target))
      fail_tag(ErrorCode::invalid, name,
               concat("cannot point at ", target.brief(), ", which is not in the branch's history"),
               "Merge that commit first, or use a plain tag.");
    if (values != TagValues{target}) real[name] = target;
  }
  return format_tag_headers(real);
}

TagChanges changes_toward(Repository& repo, const ObjectId& tip, const TagDictionary& wanted) {
  const TagDictionary held = tag_dictionary(repo.graph(), {&tip, 1});
  TagChanges changes;
  for (const auto& [name, values] : held) {
    if (!wanted.contains(name)) changes[name] = {};
  }
  for (const auto& [name, values] : wanted) {
    if (values.size() == 1 && values != values_of(held, name) && reaches(repo, tip, values.front()))
      changes[name] = values.front();
  }
  return changes;
}

ObjectId commit_tags(Repository& repo, const TagCommit& request,
                     FunctionRef<TagChanges(const ObjectId&)> changes) {
  return advance_branch(repo, request.branch, "tag", [&](const ObjectId& tip) {
    if (!tip) fail_no_such_ref(request.branch.name);
    const TagChanges wanted = changes(tip);
    const std::string headers = checked_tag_headers(repo, tip, wanted, request.force);
    if (headers.empty()) return tip;
    return stage_commit(repo, repo.tree_of(tip), {tip}, request.by,
                        request.message ? std::string(*request.message) : describe_changes(wanted), headers);
  });
}

std::string format_tag_lines(const TagDictionary& dictionary) {
  std::string text;
  for (const auto& [name, values] : dictionary)
    text += concat("tag ", show_name(name), " ", settled_value(name, values).hex(), "\n");
  return text;
}

TagChanges parse_tag_lines(Repository& repo, Bytes text) {
  take_prefix(text, kUtf8Mark);
  TagChanges changes;
  for (uint64_t number = 1; !text.empty(); ++number) {
    const Bytes line = trimmed(take_until(text, '\n'));
    std::vector<Bytes> words;
    for (Bytes rest = line; !rest.empty(); rest = trimmed(rest.substr(words.back().size())))
      words.push_back(rest.substr(0, rest.find_first_of(" \t")));
    if (line.empty() || line.starts_with('#')) continue;
    if (words.size() != 3 || words[0] != "tag" || changes.contains(read_shown_name(words[1]))) {
      throw Error(ErrorCode::invalid, concat("line ", std::to_string(number),
                                             " is not \"tag NAME ID\" for a new name: ", in_quotes(line)))
          .with("line", number);
    }
    changes[read_shown_name(words[1])] = resolve_commit(repo, words[2]);
  }
  return changes;
}

std::vector<TagHistoryEntry> tag_history(Repository& repo, const RefName& name,
                                         std::span<const ObjectId> tips) {
  std::vector<TagHistoryEntry> history;
  repo.storage().read_tag_log(name.full(), [&](const ReflogEntry& entry) {
    history.push_back({entry.old_id, entry.new_id, {}, entry.actor, entry.at});
  });
  for (const TagEvent& event : tag_events(repo.graph(), tips, name.brief())) {
    const DecodedCommit view(repo.objects().read(event.commit, ObjectType::commit), repo.format());
    const SignatureView author = parse_signature(view->author);
    const TagDictionary before = tag_dictionary(
        repo.graph(), std::span(view->parents).first(view->parents.empty() ? 0 : 1), name.brief());
    const auto seconds = static_cast<Instant>(std::min<uint64_t>(view->time(), INT64_MAX / 2'000'000));
    history.push_back({before.empty() ? ObjectId() : before.begin()->second.back(), event.target,
                       event.commit, concat(author.name, " <", author.email, ">"), seconds * 1'000'000});
  }
  // Commits keep their own order, whatever their clocks said.
  const auto versioned = std::find_if(history.begin(), history.end(),
                                      [](const auto& entry) { return static_cast<bool>(entry.commit); });
  std::vector<TagHistoryEntry> merged;
  for (auto plain = history.begin(), next = versioned; plain != versioned || next != history.end();) {
    merged.push_back(next == history.end() || (plain != versioned && plain->at >= next->at) ? *plain++
                                                                                            : *next++);
  }
  return merged;
}

}  // namespace branchly
