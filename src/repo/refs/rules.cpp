#include "repo/refs/rules.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/wildcards.hpp"
#include "git/history/ancestry.hpp"
#include "git/store/tree_walk.hpp"
#include "git/tags/dictionary.hpp"
#include "repo/naming/ref_lookup.hpp"

namespace branchly {
namespace {

[[noreturn]] void refuse(const RefRule& rule, const RefUpdate& update, Bytes reason,
                         const std::string& subject = {}) {
  throw Error(ErrorCode::refused,
              concat(subject.empty() ? update.name.describe() : subject, " is protected: ", reason))
      .with("ref", update.name.full())
      .with("rule", rule.pattern)
      .hint("branchly_rules lists the repository's rules.");
}

bool is_commit(Repository& repo, const ObjectId& id) {
  return id && repo.objects().type_of(id) == ObjectType::commit;
}

bool moves_forward(Repository& repo, const RefUpdate& update) {
  CommitGraph& graph = repo.graph();
  return !update.name.is_tag() && is_commit(repo, update.expected) && is_commit(repo, update.new_id) &&
         is_ancestor(graph, graph.ref(update.expected), graph.ref(update.new_id));
}

// What a new ref changes is counted from where it leaves the default branch.
ObjectId starting_point(Repository& repo, const RefUpdate& update, const ObjectId& commit) {
  if (update.expected) return repo.objects().peel(update.expected);
  const auto head = repo.storage().read_ref(repo.head_ref());
  const auto bases = head ? merge_bases(repo.graph(), repo.graph().ref(head->id), repo.graph().ref(commit))
                          : std::vector<CommitRef>();
  return bases.empty() ? ObjectId() : repo.graph().id(bases.front());
}

void check_paths(Repository& repo, const RefRule& rule, const std::vector<std::string>& allowed,
                 const RefUpdate& update) {
  const ObjectId commit = repo.objects().peel(update.new_id);
  if (!is_commit(repo, commit)) refuse(rule, update, "it must lead to a commit");
  const ObjectId start = starting_point(repo, update, commit);
  walk_changes(repo.objects(), is_commit(repo, start) ? repo.tree_of(start) : ObjectId(),
               repo.tree_of(commit), [&](Bytes path, const TreeItem& old_item, const TreeItem& item) {
                 const bool is_directory = old_item.is_directory() || item.is_directory();
                 if (std::any_of(allowed.begin(), allowed.end(), [&](Bytes pattern) {
                       return matches_pattern(pattern, path) &&
                              (!is_directory || pattern.find_first_of("*?") == Bytes::npos);
                     }))
                   return Walk::skip;
                 if (!is_directory) refuse(rule, update, in_quotes(path) + " may not be changed on it");
                 return Walk::enter;
               });
}

// What a new ref brings is counted from the other refs that take only signed commits.
void check_signatures(Repository& repo, const RefRule& rule, const RefUpdate& update) {
  CommitGraph& graph = repo.graph();
  const ObjectId tip = repo.objects().peel(update.new_id);
  if (!is_commit(repo, tip)) refuse(rule, update, "it must lead to a commit");
  std::vector<CommitRef> known;
  const auto add_known = [&](const ObjectId& id) {
    if (const ObjectId commit = repo.objects().peel(id); is_commit(repo, commit))
      known.push_back(graph.ref(commit));
  };
  if (update.expected) {
    add_known(update.expected);
  } else {
    const auto rules = repo.host().rules();
    repo.storage().list_refs("", [&](const Ref& ref) {
      if (std::any_of(rules.begin(), rules.end(), [&](const RefRule& each) {
            return each.requires_signed && matches_pattern(each.pattern, ref.name);
          }))
        add_known(ref.id);
    });
  }
  const std::vector<CommitRef> brought = commit_range(graph, std::array{graph.ref(tip)}, known).commits;
  for (auto commit = brought.rbegin(); commit != brought.rend(); ++commit) {
    check_interrupts();
    const ObjectId id = graph.id(*commit);
    const SignatureStatus status = repo.verifier().verify(repo.objects().read(id)).status;
    if (status == SignatureStatus::good) continue;
    throw Error(ErrorCode::refused, concat(update.name.describe(), " takes only well signed commits, and ",
                                           id.hex(), " has the status ", status_name(status)))
        .with("ref", update.name.full())
        .with("rule", rule.pattern)
        .with("oid", id)
        .with("status", status_name(status))
        .hint("Sign it with a key that branchly_signers lists for its committer's email.");
  }
}

// `tag:NAME` prefers a versioned tag, so one that differs from the plain tag of its name moves that name.
bool hides_plain_tag(Repository& repo, Bytes name, const TagValues& values) {
  const auto plain = repo.storage().read_ref(concat(kTagPrefix, name));
  return plain && std::any_of(values.begin(), values.end(), [&](const ObjectId& commit) {
           return commit != (plain->peeled ? plain->peeled : plain->id);
         });
}

// A rule for refs/tags/NAME also covers the versioned tag NAME, which changes as a branch does.
void check_versioned_tags(Repository& repo, const RefUpdate& update) {
  const auto rules = repo.host().rules();
  const auto may_cover_tags = [](const RefRule& rule) { return !rule.pattern.starts_with(kBranchPrefix); };
  if (!update.name.is_branch() || !update.new_id || std::none_of(rules.begin(), rules.end(), may_cover_tags))
    return;
  const ObjectId start = starting_point(repo, update, update.new_id);
  if ((start ? repo.objects().tag_anchor(start) : ObjectId()) == repo.objects().tag_anchor(update.new_id))
    return;

  const auto tags_at = [&](const ObjectId& commit) { return tag_dictionary(repo.graph(), {&commit, 1}); };
  const bool is_default = update.name.full() == repo.head_ref();
  const TagDictionary before = tags_at(start);
  const TagDictionary after = tags_at(update.new_id);
  const TagDictionary published =
      is_default ? before : tags_at(repo.storage().read_ref(repo.head_ref()).value_or(Ref{}).id);
  const bool is_rewritten = update.expected && !moves_forward(repo, update);
  TagDictionary all = before;
  all.insert(after.begin(), after.end());
  for (const auto& [name, unused] : all) {
    const TagValues& values = values_of(after, name);
    // Another branch may catch up with the default one, or be rewound to before a tag.
    if (values == values_of(before, name) || values == values_of(published, name) ||
        (values.empty() && is_rewritten && !is_default))
      continue;
    for (const RefRule& rule : rules) {
      if (!matches_pattern(rule.pattern, concat(kTagPrefix, name))) continue;
      const bool existed =
          before.contains(name) || published.contains(name) || hides_plain_tag(repo, name, values);
      const char* reason = !rule.admits_caller ? "only named roles and tokens may change it"
                           : values.empty()    ? (rule.allow_delete ? nullptr : "it cannot be deleted")
                           : existed && !rule.allow_force ? "it cannot be moved"
                                                          : nullptr;
      if (reason != nullptr) refuse(rule, update, reason, "versioned tag " + in_quotes(name));
    }
  }
}

// Whoever has fetched a patch merges its refs, and would bring back what a rewind took out.
void check_patch_ref(Repository& repo, const RefUpdate& update) {
  if (!update.name.is_patch_ref() || update.forced || !update.expected || !update.new_id ||
      moves_forward(repo, update))
    return;
  throw Error(ErrorCode::refused, update.name.describe() + " belongs to a patch, and only moves forward")
      .with("ref", update.name.full())
      .hint("To rewind it all the same, use branchly_update_ref with force => true, or git push --force.");
}

// Between two protected refs the stricter rule and then the kind decide, so the newcomer could otherwise take
// the other's name.
void check_new_name(Repository& repo, const RefUpdate& update) {
  const auto hidden = update.expected ? std::nullopt : protected_ref_hidden_by(repo, update.name);
  if (!hidden) return;
  throw Error(ErrorCode::refused, concat(RefName::parse(*hidden).describe(),
                                         " is protected: ", update.name.describe(), " would take its name"))
      .with("ref", update.name.full())
      .hint("Choose another name.");
}

}  // namespace

std::string full_ref_pattern(Bytes pattern) {
  std::string full = concat(pattern.starts_with("refs/") ? "" : kBranchPrefix, pattern);
  std::string example = full;
  std::replace_if(example.begin(), example.end(), [](char c) { return c == '*' || c == '?'; }, 'x');
  if (const char* problem = ref_name_problem(example))
    fail_invalid(concat("no ref can match the pattern ", in_quotes(pattern), ": ", problem));
  return full;
}

void check_rules(Repository& repo, const RefUpdate& update) {
  check_patch_ref(repo, update);
  check_new_name(repo, update);
  check_versioned_tags(repo, update);
  for (const RefRule& rule : repo.host().rules()) {
    if (!matches_pattern(rule.pattern, update.name.full())) continue;
    if (!rule.admits_caller) refuse(rule, update, "only named roles and tokens may change it");
    if (!update.new_id && !rule.allow_delete) refuse(rule, update, "it cannot be deleted");
    if (!update.new_id) continue;
    if (update.expected && !rule.allow_force && !moves_forward(repo, update))
      refuse(rule, update,
             update.name.is_tag() ? "it cannot be moved" : "it cannot be force-pushed or rewritten");
    if (rule.paths) check_paths(repo, rule, *rule.paths, update);
    if (rule.requires_signed) check_signatures(repo, rule, update);
  }
}

const RefRule* rule_escaped_by(Repository& repo, Bytes default_ref, Bytes successor) {
  for (const RefRule& rule : repo.host().rules()) {
    if (matches_pattern(rule.pattern, default_ref) && !matches_pattern(rule.pattern, successor)) return &rule;
  }
  return nullptr;
}

bool rules_admit_caller(Repository& repo, Bytes ref) {
  const auto rules = repo.host().rules();
  return std::all_of(rules.begin(), rules.end(), [&](const RefRule& rule) {
    return rule.admits_caller || !matches_pattern(rule.pattern, ref);
  });
}

}  // namespace branchly
