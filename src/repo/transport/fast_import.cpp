#include "repo/transport/fast_import.hpp"

#include "base/error.hpp"
#include "git/fast_import/importer.hpp"
#include "git/object/hash.hpp"
#include "repo/maintenance/gc.hpp"
#include "repo/naming/revision.hpp"
#include "repo/refs/ref_update.hpp"
#include "repo/transport/placeholder.hpp"

namespace branchly {
namespace {

// Converters build commits on names such as TAG_FIXUP, which are not meant to be kept.
bool is_scratch_branch(Bytes name) {
  return !name.empty() && name != "HEAD" &&
         name.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_") == Bytes::npos;
}

class RepoImportHost final : public fast_import::ImportHost {
 public:
  explicit RepoImportHost(Repository& repo) : repo_(repo) {}

  RefName ref_name(Bytes name) const {
    return RefName::parse(name == "HEAD" ? repo_.head_ref() : std::string(name));
  }

  void check_branch(Bytes name) override {
    if (!is_scratch_branch(name)) ref_name(name);
  }
  ObjectId resolve(Bytes revision) override { return branchly::resolve(repo_, revision); }
  void store_staged() override {
    if (repo_.objects().staged_bytes() == 0) return;
    repo_.accept_format(repo_.format());
    repo_.objects().persist_all();
    // Loose, a long history is tens of times its packed size.
    constexpr uint64_t kMostLooseBytes = 256 * kMegabyte;
    if (repo_.storage().usage().loose_bytes > kMostLooseBytes) collect_garbage(repo_, {});
    repo_.check_size();
  }

 private:
  Repository& repo_;
};

[[noreturn]] void fail_would_lose(const RefUpdate& update) {
  throw Error(ErrorCode::stale_ref,
              concat(update.name.describe(), " is at ", update.expected.brief(), ", and the stream",
                     update.new_id ? concat("'s ", update.new_id.brief(), " would replace that")
                                   : " would delete it"))
      .with("ref", update.name.full())
      .with("actual", update.expected.hex())
      .hint("Pass force => true to overwrite it.");
}

}  // namespace

size_t import_stream(Repository& repo, ByteSource& stream, bool force, std::optional<ObjectFormat> format) {
  const Limits& limits = repo.objects().limits();
  limits.unpacked_size.check(stream.size());
  // An empty stream leaves the format open.
  std::optional<Arrival> arrival;
  if (format || repo.settings().format) arrival.emplace(repo, format.value_or(repo.format()));
  RepoImportHost host(repo);
  fast_import::Importer importer(repo.objects(), host);
  fast_import::parse_stream(stream, limits, repo.storage().now() / 1'000'000, importer);
  host.store_staged();

  std::vector<RefUpdate> updates;
  for (const auto& [name, id] : importer.refs()) {
    if (!is_scratch_branch(name)) updates.push_back({host.ref_name(name), {}, id, "fast-import"});
  }
  for (const RefUpdate& update : updates) {
    if (arrival) arrival->make_way_for(update.name.full(), update.new_id);
  }
  // Deletions go first, since they may make room for a name.
  std::stable_partition(updates.begin(), updates.end(),
                        [](const RefUpdate& update) { return !update.new_id; });
  for (RefUpdate& update : updates) {
    update.forced = force;
    update.expected = lock_ref(repo, update.name).value_or(Ref{}).id;
    if (!force && !loses_nothing(repo, update)) fail_would_lose(update);
    update_ref(repo, update);
  }
  place_new_refs(repo, updates);
  if (arrival) arrival->finish();
  return updates.size();
}

}  // namespace branchly
