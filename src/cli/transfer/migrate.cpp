// branchly migrate. It keeps no state of its own: what the destination holds says how far it got.
#include <cstdio>

#include "base/error.hpp"
#include "cli/transfer/mirror.hpp"

namespace branchly::cli::transfer {
namespace {

// The first pass, and those that catch up. A source that is being written to would never let them end.
constexpr int kMostPasses = 4;

class Migration {
 public:
  explicit Migration(const MigrateOptions& options) : options_(options), mirror_(options, progress_) {}

  void run() {
    if (options_.tenant && mirror_.source_tenants().empty())
      throw Error(ErrorCode::not_found, "the source has no tenant " + in_quotes(*options_.tenant));
    pass("Copying");
    bool settled = false;
    for (int passes = 1; passes < kMostPasses && !settled; ++passes) settled = !pass("Catching up");
    progress_.erase();
    for (const std::string& name : kept_)
      std::fprintf(stderr, "warning: %s is only at the destination; --prune would delete it\n", name.c_str());
    if (!settled)
      std::fputs("warning: the source is still changing; stop its writers and migrate again\n", stderr);
    std::printf("Repositories: %zu copied, %zu unchanged, %zu deleted; %s sent\n", copied_.size(), unchanged_,
                deleted_, show_size(mirror_.bytes_sent()).c_str());
  }

 private:
  // True if any repository differed.
  bool pass(const char* label) {
    progress_.begin("Comparing");
    mirror_.check_roles();
    // First, so that no repository is ever there without the policies that guard it.
    mirror_.copy_database_rows();
    tenants_.merge(mirror_.source_tenants());
    const RepoSummaries source = mirror_.source_repos();
    const RepoSummaries destination = mirror_.destination_repos();
    bool differed = align_names(source, destination);

    progress_.begin(label, source.size());
    unchanged_ = 0;
    for (const auto& [id, repo] : source) {
      const auto theirs = destination.find(id);
      if (theirs == destination.end() || theirs->second != repo) {
        differed = true;
        if (mirror_.copy_repo(id, repo)) copied_.insert(id);
      } else if (!copied_.contains(id)) {
        ++unchanged_;
      }
      progress_.advance(1);
    }
    for (const std::string& tenant : tenants_) mirror_.copy_tenant(tenant);
    return differed;
  }

  // A repository that the source lacks may be the destination's own, or the only copy left after a move. It
  // is deleted only if this run saw it at the source, or on request.
  bool align_names(const RepoSummaries& source, const RepoSummaries& destination) {
    std::set<std::string> names;
    for (const auto& [id, repo] : source) {
      seen_.insert(id);
      names.insert(repo.full_name());
    }
    std::vector<std::string> deleted;
    RepoSummaries renamed;
    kept_.clear();
    for (const auto& [id, repo] : destination) {
      if (const auto ours = source.find(id); ours != source.end()) {
        if (ours->second.full_name() != repo.full_name()) renamed.insert(*ours);
      } else if (seen_.contains(id) || (options_.prune && tenants_.contains(repo.tenant))) {
        deleted.push_back(id);
      } else if (names.contains(repo.full_name())) {
        throw Error(ErrorCode::exists,
                    "the destination has another repository called " + in_quotes(repo.full_name()))
            .hint("Rename or delete one of the two. With --prune, the destination's is deleted.");
      } else if (tenants_.contains(repo.tenant)) {
        kept_.insert(repo.full_name());
      }
    }
    if (deleted.empty() && renamed.empty()) return false;
    mirror_.rearrange(deleted, renamed);
    deleted_ += deleted.size();
    return true;
  }

  const MigrateOptions& options_;
  Progress progress_;
  Mirror mirror_;
  // The tenants, and the ids of the repositories, that the source has had during this run.
  std::set<std::string> tenants_;
  std::set<std::string> seen_;
  std::set<std::string> copied_;
  std::set<std::string> kept_;
  size_t unchanged_ = 0;
  size_t deleted_ = 0;
};

}  // namespace

int run_migrate(const MigrateOptions& options) {
  Migration(options).run();
  return 0;
}

}  // namespace branchly::cli::transfer
