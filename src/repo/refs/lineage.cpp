#include "repo/refs/lineage.hpp"

#include "base/interrupt.hpp"
#include "base/json_writer.hpp"
#include "base/text.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

// The default branch's first parents, read as far back as they are asked for.
class MainLine {
 public:
  explicit MainLine(Repository& repo) : graph_(repo.graph()) {
    if (const auto head = repo.storage().read_ref(repo.head_ref())) commits_.push_back(graph_.ref(head->id));
  }

  bool holds(CommitRef commit) {
    if (commits_.empty() || graph_.version(commit) > graph_.version(commits_.front())) return false;
    const size_t back = graph_.version(commits_.front()) - graph_.version(commit);
    while (commits_.size() <= back && !graph_.parents(commits_.back()).empty())
      commits_.push_back(graph_.parents(commits_.back()).front());
    return back < commits_.size() && commits_[back] == commit;
  }

  // The newest of the commit's first parents that is on it.
  std::optional<CommitRef> fork_point(CommitRef commit) {
    for (; !holds(commit); commit = graph_.parents(commit).front()) {
      check_interrupts();
      if (commits_.empty() || graph_.parents(commit).empty()) return std::nullopt;
    }
    return commit;
  }

 private:
  CommitGraph& graph_;
  std::vector<CommitRef> commits_;
};

Lineage lineage_at(Repository& repo, Bytes branch, CommitRef commit) {
  return {std::string(branch), repo.graph().version(commit),
          static_cast<uint32_t>(repo.objects().size_of(repo.graph().tree(commit)))};
}

std::optional<CommitRef> commit_of(Repository& repo, const ObjectId& id) {
  const ObjectId target = repo.objects().peel(id);
  return repo.objects().type_of(target) == ObjectType::commit ? std::optional(repo.graph().ref(target))
                                                              : std::nullopt;
}

std::optional<Lineage> lineage_of(Repository& repo, const std::string& ref) {
  auto found = read_lineage(repo, ref).extract(ref);
  return found ? std::optional(std::move(found.mapped())) : std::nullopt;
}

std::string lance_file_name(Bytes name) {
  std::string encoded;
  for (const char& c : name) encoded += c == '/' ? "%2F" : c == '%' ? "%25" : Bytes(&c, 1);
  return encoded;
}

}  // namespace

void remeasure_lineage(Repository& repo, const ObjectId& tip, Lineage& lineage) {
  const ObjectId peeled = repo.objects().peel(tip);
  if (repo.objects().type_of(peeled) != ObjectType::commit) return;
  CommitGraph& graph = repo.graph();
  CommitRef commit = graph.ref(peeled);
  for (; graph.version(commit) > lineage.version && !graph.parents(commit).empty(); check_interrupts())
    commit = graph.parents(commit).front();
  if (graph.version(commit) == lineage.version)
    lineage.tree_size = static_cast<uint32_t>(repo.objects().size_of(graph.tree(commit)));
}

void record_lineage(Repository& repo, const RefName& name, const ObjectId& id, Bytes revision) {
  const auto commit = commit_of(repo, id);
  if (!commit) return;
  // "draft~2" and "draft@{v3}" are versions of draft, but "draft^2" is not.
  Bytes start = revision.substr(0, std::min(revision.find('~'), revision.find("@{")));
  const std::string ref = take_prefix(start, "tag:")
                              ? concat(kTagPrefix, start)
                              : find_ref(repo, start.empty() ? "HEAD" : start).value_or(Ref{}).name;
  std::string branch = ref.starts_with(kBranchPrefix) ? ref.substr(kBranchPrefix.size()) : "";
  if (ref.starts_with(kTagPrefix) && ref != name.full())
    branch = lineage_of(repo, ref).value_or(Lineage{}).branch;
  if (branch.empty() || revision.find('^') != Bytes::npos)
    return infer_lineage(repo, std::array{RefUpdate{name, {}, id, ""}});
  repo.storage().set_lineage(name.full(), lineage_at(repo, branch, *commit));
}

void infer_lineage(Repository& repo, std::span<const RefUpdate> updates) {
  std::optional<MainLine> main;
  for (const RefUpdate& update : updates) {
    const bool is_new_branch =
        update.name.is_branch() && !update.expected && update.name.full() != repo.head_ref();
    const bool is_placed =
        update.new_id && update.new_id != update.expected && (is_new_branch || update.name.is_tag());
    const auto commit = is_placed ? commit_of(repo, update.new_id) : std::nullopt;
    if (!commit) continue;
    if (!main) main.emplace(repo);
    const auto origin = is_new_branch          ? main->fork_point(*commit)
                        : main->holds(*commit) ? commit
                                               : std::nullopt;
    repo.storage().set_lineage(
        update.name.full(),
        lineage_at(repo, origin ? repo.settings().default_branch : "", origin.value_or(*commit)));
  }
}

std::optional<Lineage> rename_in_lineage(Repository& repo, const Ref& branch, const RefName& new_name) {
  const Bytes old_name = Bytes(branch.name).substr(kBranchPrefix.size());
  for (auto& [ref, lineage] : read_lineage(repo, "")) {
    if (lineage.branch != old_name || ref == branch.name) continue;
    const Ref child = repo.storage().read_ref(ref).value_or(Ref{});
    // One that is older came from an earlier branch of that name.
    if ((ref.starts_with(kTagPrefix) ? child.updated_at : child.created_at) < branch.created_at &&
        branch.name != repo.head_ref())
      continue;
    lineage.branch = new_name.brief();
    repo.storage().set_lineage(ref, lineage);
  }
  return lineage_of(repo, branch.name);
}

std::map<std::string, Lineage> read_lineage(Repository& repo, Bytes prefix) {
  std::map<std::string, Lineage> all;
  repo.storage().list_lineage(prefix, [&](Bytes ref, const Lineage& lineage) { all.emplace(ref, lineage); });
  return all;
}

void for_each_metadata_file(Repository& repo, FunctionRef<void(Bytes, Bytes)> visit) {
  const std::map<std::string, Lineage> all = read_lineage(repo, "");
  repo.storage().list_refs("", [&](const Ref& ref) {
    const auto found = all.find(ref.name);
    if (found == all.end() || ref.name == repo.head_ref()) return;
    const Lineage& lineage = found->second;
    const RefName name = RefName::parse(ref.name);
    JsonWriter json;
    json.begin_object().key(name.is_tag() ? "branch" : "parent_branch");
    lineage.branch.empty() || lineage.branch == repo.settings().default_branch
        ? json.null()
        : json.string(show_name(lineage.branch));
    json.key(name.is_tag() ? "version" : "parent_version").integer(lineage.version);
    if (!name.is_tag()) json.key("create_at").integer(ref.created_at / 1'000'000);
    json.key("manifest_size").integer(lineage.tree_size).end_object();
    visit(concat(name.is_tag() ? "_refs/tags/" : "_refs/branches/", lance_file_name(name.brief()), ".json"),
          json.take());
  });
}

}  // namespace branchly
