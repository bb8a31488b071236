#include "repo/naming/revision.hpp"

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"
#include "git/tags/dictionary.hpp"
#include "repo/naming/commit_sets.hpp"
#include "repo/naming/ref_name.hpp"
#include "repo/naming/syntax.hpp"

namespace branchly {
namespace {

constexpr size_t kShortestPrefix = 4;
constexpr size_t kMostWithOnePrefix = 1000;

class Resolver {
 public:
  Resolver(Repository& repo, Bytes revision) : repo_(repo), revision_(revision) {}

  ObjectId resolve(bool may_be_submodule = false) {
    Bytes rest = revision_;
    if (rest.empty()) fail(ErrorCode::invalid, "is empty");
    if (take_prefix(rest, ":/")) return from_message(all_tips(repo_), rest);
    if (rest.starts_with(':'))
      fail(ErrorCode::invalid, "names Git's index, which only a work tree has",
           "Put a revision before the colon.");
    const size_t colon = find_outside_braces(rest, ":", rest.starts_with("tag:") ? 4 : 0);
    const ObjectId id = from_steps(rest.substr(0, colon));
    if (colon == Bytes::npos) return id;
    rest.remove_prefix(colon + 1);
    take_prefix(rest, "./");
    const TreeItem item = repo_.objects().find_path(convert(id, ObjectType::tree), rest);
    if (!item || (rest.ends_with('/') && !item.is_directory()))
      fail(ErrorCode::not_found, "does not exist: there is no such path",
           "branchly_files lists what is there.");
    if (item.mode == FileMode::submodule && !may_be_submodule)
      fail(ErrorCode::invalid, "is a submodule, whose commit is in another repository");
    return item.id;
  }

  ObjectId convert(const ObjectId& id, ObjectType wanted) {
    // A branch always holds a commit, which saves the commonest reads a look-up.
    const auto type_of = [&](const ObjectId& at) {
      return at == known_commit_ ? ObjectType::commit : repo_.objects().type_of(at);
    };
    auto type = type_of(id);
    if (type == wanted) return id;
    const ObjectId peeled = type == ObjectType::tag ? repo_.objects().peel(id) : id;
    if (peeled != id) type = type_of(peeled);
    if (type == wanted) return peeled;
    if (type == ObjectType::commit && wanted == ObjectType::tree) return repo_.tree_of(peeled);
    if (!type) fail_damaged("object " + peeled.hex() + " is missing");
    fail(ErrorCode::invalid, concat("is a ", type_name(*type), ", not a ", type_name(wanted)));
  }

  // The ref that was read last, and what it held.
  const NamedObject& last_named() const { return last_named_; }

 private:
  ObjectId held_by(Bytes ref, const ObjectId& id) {
    last_named_ = {id, std::string(ref)};
    return id;
  }

  [[noreturn]] void fail(ErrorCode code, Bytes problem, std::string hint = {}) const {
    throw Error(code, concat("revision ", in_quotes(revision_), " ", problem))
        .with("rev", revision_)
        .hint(std::move(hint));
  }

  [[noreturn]] void fail_unknown() const {
    fail(ErrorCode::not_found, "does not exist",
         "Give a branch, a tag or an id. branchly_refs lists the refs.");
  }

  Bytes take_braced(Bytes& rest) const {
    // A tag's name may hold a lone brace.
    const size_t close = rest.starts_with('/') ? find_closing_brace(rest) : rest.find('}');
    if (close == Bytes::npos) fail(ErrorCode::invalid, R"(lacks a closing "}")");
    return std::exchange(rest, rest.substr(close + 1)).substr(0, close);
  }

  ObjectId from_steps(Bytes rest) {
    if (split_parent_shorthand(rest))
      fail(ErrorCode::invalid, "stands for a set of commits, not for one", "branchly_log lists them.");
    const Bytes name = rest.substr(0, std::min(rest.find_first_of("~^"), rest.find("@{")));
    rest.remove_prefix(name.size());
    ObjectId id = take_prefix(rest, "@{") ? from_selector(name.empty() ? "HEAD" : name, take_braced(rest))
                                          : from_name(name);
    while (!rest.empty()) id = take_step(id, rest);
    return id;
  }

  ObjectId from_message(std::span<const ObjectId> tips, Bytes pattern) {
    known_commit_ = find_by_message(repo_, tips, pattern);
    if (!known_commit_) fail(ErrorCode::not_found, "does not exist: no commit has such a message");
    return known_commit_;
  }

  ObjectId from_tag(const ObjectId& commit, Bytes name) {
    if (const ObjectId versioned = find_versioned_tag(repo_.graph(), commit, name)) return versioned;
    const auto plain = repo_.storage().read_ref(concat(kTagPrefix, name));
    if (!plain) fail_unknown();
    return held_by(plain->name, plain->id);
  }

  ObjectId from_name(Bytes name) {
    if (take_prefix(name, "tag:")) {
      return from_tag(tip_at_hand(repo_), name);
    }
    const auto id = ObjectId::parse(name, repo_.format());
    if (id && *id && repo_.objects().type_of(*id)) return *id;
    const auto ref = find_ref(repo_, name);
    if (!ref && is_head(name))
      fail(ErrorCode::not_found, "does not exist: the default branch has no commit yet");
    if (!ref) return from_prefix(name);
    if (ref->name.starts_with(kBranchPrefix)) known_commit_ = ref->id;
    return held_by(ref->name, ref->id);
  }

  // The output of `git describe` ends in "-g" and the start of a commit's id.
  ObjectId from_prefix(Bytes name) {
    const size_t suffix = name.rfind("-g");
    const bool is_description = suffix != Bytes::npos && suffix > 0;
    if (is_description) name.remove_prefix(suffix + 2);
    if (name.size() < kShortestPrefix || name.size() > 2 * id_size(repo_.format()) ||
        name.find_first_not_of("0123456789abcdefABCDEF") != Bytes::npos) {
      fail_unknown();
    }
    const std::string hex = ascii_lower(name);
    std::vector<ObjectId> found =
        repo_.objects().find_by_prefix(hex, is_description ? kMostWithOnePrefix : 2);
    if (is_description)
      std::erase_if(found,
                    [&](const ObjectId& id) { return repo_.objects().type_of(id) != ObjectType::commit; });
    if (found.empty()) fail_unknown();
    if (found.size() > 1) {
      fail(ErrorCode::invalid,
           concat("is ambiguous: it starts both ", found[0].hex(), " and ", found[1].hex()),
           "Give more digits.");
    }
    return found[0];
  }

  ObjectId from_selector(Bytes name, Bytes selector) {
    if (take_prefix(selector, "tag:"))
      return from_tag(convert(from_name(name), ObjectType::commit), selector);
    if (const auto version = selector.starts_with('v') ? parse_decimal(selector.substr(1)) : std::nullopt) {
      const ObjectId tip = convert(from_name(name), ObjectType::commit);
      const uint32_t latest = repo_.objects().measures(tip).version;
      if (*version == 0 || *version > latest) {
        fail(ErrorCode::not_found, "does not exist: the versions run from 1 to " + std::to_string(latest));
      }
      return ancestor(tip, latest - *version);
    }
    if (selector == "u" || selector == "upstream" || selector == "push" ||
        (selector.starts_with('-') && parse_decimal(selector.substr(1))))
      fail(ErrorCode::invalid, "depends on a clone's settings or checkouts, which a server does not have");
    const auto steps = parse_decimal(selector);
    const Instant until = steps ? INT64_MAX : repo_.host().parse_time(selector);
    // A deleted branch still has its log.
    const auto ref = find_ref(repo_, name);
    const std::string full = ref                         ? ref->name
                             : name.starts_with("refs/") ? std::string(name)
                                                         : concat(kBranchPrefix, name);
    // The ref itself answers for the time since its last move, which may have left the log.
    if (ref && ref->updated_at <= until && steps.value_or(0) == 0) return held_by(full, ref->id);
    const ObjectId id = ref_name_problem(full) == nullptr
                            ? from_reflog(full, ref ? ref->created_at : INT64_MIN, until, steps.value_or(0))
                            : ObjectId();
    if (!id)
      fail(ErrorCode::not_found, "does not exist: the reflog does not show the ref then",
           "See branchly_reflog.");
    return held_by(full, id);
  }

  // Where the ref stood at `until`, or `steps` moves before that, under this name or an earlier one.
  ObjectId from_reflog(std::string name, Instant created_at, Instant until, uint64_t steps) {
    std::optional<ObjectId> found;
    ReflogEntry oldest;
    Instant before = INT64_MAX;
    while (!name.empty()) {
      std::string earlier_name;
      repo_.storage().read_reflog(name, before, [&](const ReflogEntry& entry) {
        oldest = entry;
        // Under an earlier name, the newest entry is the rename's own removal of it.
        if (std::exchange(before, INT64_MAX) != INT64_MAX && !entry.new_id) return true;
        if (entry.at <= until && steps-- == 0) {
          found = entry.new_id;
          return false;
        }
        earlier_name = entry.renamed_from;
        if (!earlier_name.empty()) before = entry.at - 1;
        return earlier_name.empty();
      });
      name = std::move(earlier_name);
    }
    if (found) return *found;
    const bool was_not_yet_created = until < created_at && created_at <= oldest.at;
    return steps > 0 || was_not_yet_created ? ObjectId() : before_entry(oldest, until != INT64_MAX);
  }

  // The log's oldest entry says where the ref stood before it, but not since when.
  ObjectId before_entry(const ReflogEntry& oldest, bool is_for_a_time) {
    const ObjectId id = oldest.renamed_from.empty() ? oldest.old_id : oldest.new_id;
    if (!id || !repo_.objects().type_of(id)) return {};
    if (is_for_a_time) {
      repo_.warn(
          Error(ErrorCode::not_found, concat("the reflog does not go back to ", in_quotes(revision_),
                                             ", so this is where the ref stood before its oldest entry"))
              .with("rev", revision_)
              .hint("Entries expire after branchly.reflog_retention, and when their commits are pruned."));
    }
    return id;
  }

  ObjectId ancestor(const ObjectId& id, uint64_t steps) {
    CommitGraph& graph = repo_.graph();
    CommitRef commit = graph.ref(id);
    if (steps >= graph.version(commit))
      fail(ErrorCode::not_found, "does not exist: the history is not that long");
    for (; steps > 0 && !graph.parents(commit).empty(); --steps) commit = graph.parents(commit).front();
    return known_commit_ = graph.id(commit);
  }

  ObjectId take_step(const ObjectId& id, Bytes& rest) {
    check_interrupts();
    if (take_prefix(rest, "^{")) {
      Bytes kind = take_braced(rest);
      if (take_prefix(kind, "/")) return from_message(std::array{convert(id, ObjectType::commit)}, kind);
      if (kind.empty() || kind == "object") return kind.empty() ? repo_.objects().peel(id) : id;
      const auto type = parse_type(kind);
      if (!type) fail(ErrorCode::invalid, "names the unknown type " + in_quotes(kind));
      return convert(id, *type);
    }
    const bool first_parents = take_prefix(rest, "~");
    if (!first_parents && !take_prefix(rest, "^"))
      fail(ErrorCode::invalid, "cannot be read from " + in_quotes(rest));
    const Bytes digits = rest.substr(0, rest.find_first_not_of("0123456789"));
    rest.remove_prefix(digits.size());
    const uint64_t number = digits.empty() ? 1 : parse_decimal(digits).value_or(UINT64_MAX);
    const ObjectId commit = convert(id, ObjectType::commit);
    if (first_parents || number == 0) return ancestor(commit, number);
    const auto parents = repo_.graph().parents(repo_.graph().ref(commit));
    if (number > parents.size()) fail(ErrorCode::not_found, "does not exist: the commit has no such parent");
    return known_commit_ = repo_.graph().id(parents[number - 1]);
  }

  Repository& repo_;
  Bytes revision_;
  ObjectId known_commit_;
  NamedObject last_named_;
};

ObjectId resolve_as(Repository& repo, Bytes revision, ObjectType type) {
  Resolver resolver(repo, revision);
  return resolver.convert(resolver.resolve(), type);
}

}  // namespace

ObjectId resolve(Repository& repo, Bytes revision) { return Resolver(repo, revision).resolve(); }
ObjectId resolve_id(Repository& repo, Bytes revision) { return Resolver(repo, revision).resolve(true); }
ObjectId resolve_commit(Repository& repo, Bytes revision) {
  return resolve_as(repo, revision, ObjectType::commit);
}
ObjectId resolve_tree(Repository& repo, Bytes revision) {
  return resolve_as(repo, revision, ObjectType::tree);
}

NamedObject resolve_named(Repository& repo, Bytes revision) {
  Resolver resolver(repo, revision);
  const ObjectId id = resolver.resolve();
  return resolver.last_named().id == id ? resolver.last_named() : NamedObject{id, {}};
}

ObjectId tip_at_hand(Repository& repo) {
  Bytes name = repo.branch_at_hand();
  take_prefix(name, kBranchPrefix);
  const auto branch = name.empty() ? std::nullopt : repo.storage().read_ref(concat(kBranchPrefix, name));
  return branch ? branch->id : repo.storage().read_ref(repo.head_ref()).value_or(Ref{}).id;
}

ObjectId resolve_expected(Repository& repo, Bytes revision) {
  const auto id = ObjectId::parse(revision, repo.format());
  return id ? *id : resolve(repo, revision);
}

bool is_unborn_head(Repository& repo, Bytes revision) {
  return is_head(revision) && !find_ref(repo, revision);
}

}  // namespace branchly
