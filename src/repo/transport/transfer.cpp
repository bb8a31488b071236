#include "repo/transport/transfer.hpp"

#include <map>

#include "base/error.hpp"
#include "git/pack/bundle.hpp"
#include "git/packing/ingest.hpp"
#include "git/packing/writer.hpp"
#include "repo/naming/revision.hpp"
#include "repo/refs/ref_update.hpp"
#include "repo/transport/placeholder.hpp"

namespace branchly {
namespace {

std::vector<BundleHeader::Tip> wanted_tips(Repository& repo, const ExportRequest& request) {
  std::vector<BundleHeader::Tip> tips;
  if (!request.wants) {
    repo.storage().list_refs("", [&](const Ref& ref) { tips.push_back({ref.name, ref.id}); });
    return tips;
  }
  for (const std::string& want : *request.wants) {
    const ObjectId id = resolve(repo, want);
    const auto ref = find_ref(repo, want);
    tips.push_back({ref ? ref->name : "", id});
  }
  return tips;
}

BundleHeader bundle_header(Repository& repo, const std::vector<BundleHeader::Tip>& tips,
                           PackSelection& selection, std::span<const CommitRef> boundary) {
  IdSet prerequisites;
  for (const CommitRef commit : boundary) prerequisites.insert(repo.graph().id(commit));
  std::map<std::string, ObjectId> named;
  for (const auto& [name, id] : tips) {
    if (name.empty()) continue;
    named[name] = id;
    // A ref to a commit that the receiver has is still worth sending.
    const auto commit = selection.add_tip(id);
    if (commit && !selection.selected().contains(repo.graph().id(*commit)))
      prerequisites.insert(repo.graph().id(*commit));
  }
  if (named.empty()) {
    throw Error(ErrorCode::invalid, "a bundle must name at least one ref")
        .hint("Want a branch or a tag, or use branchly_pack for bare objects.");
  }
  BundleHeader header{repo.format(), {prerequisites.begin(), prerequisites.end()}, {}};
  // Of several branches at HEAD, git clone checks out the last.
  const auto head = named.extract(repo.head_ref());
  for (const auto& [name, id] : named) header.tips.push_back({name, id});
  if (head) header.tips.insert(header.tips.end(), {{head.key(), head.mapped()}, {"HEAD", head.mapped()}});
  return header;
}

class Export final : public ChunkStream {
 public:
  Export(Repository& repo, const ExportRequest& request) : selection_(repo.graph()) {
    const std::vector<BundleHeader::Tip> tips = wanted_tips(repo, request);
    std::vector<ObjectId> wants;
    std::vector<ObjectId> haves;
    wants.reserve(tips.size());
    haves.reserve(request.haves.size());
    for (const auto& tip : tips) wants.push_back(tip.id);
    for (const std::string& have : request.haves) haves.push_back(resolve(repo, have));
    const std::vector<CommitRef> boundary = selection_.add_range(wants, haves);
    if (request.bundle) header_ = format_bundle_header(bundle_header(repo, tips, selection_, boundary));
    writer_ = std::make_unique<PackWriter>(selection_, PackOptions{.thin = request.bundle});
  }

  bool next(std::string& out) override {
    out += std::exchange(header_, {});
    return writer_->next(out);
  }

 private:
  PackSelection selection_;
  std::string header_;
  std::unique_ptr<PackWriter> writer_;
};

void check_prerequisites(Repository& repo, const BundleHeader& header) {
  for (const ObjectId& id : header.prerequisites) {
    if (repo.objects().type_of(id)) continue;
    throw Error(ErrorCode::invalid,
                "the bundle builds on commit " + id.hex() + ", which the repository lacks")
        .with("oid", id.hex())
        .hint("Unbundle the earlier history first.");
  }
}

}  // namespace

std::unique_ptr<ChunkStream> export_objects(Repository& repo, const ExportRequest& request) {
  return std::make_unique<Export>(repo, request);
}

uint32_t unpack(Repository& repo, ByteSource& pack) {
  const bool is_open = !repo.settings().format || lone_placeholder(repo);
  const Arrival arrival(repo, is_open ? detect_pack_format(pack).value_or(repo.format()) : repo.format());
  const uint32_t objects = ingest_pack(repo.objects(), pack);
  repo.check_size();
  arrival.finish();
  return objects;
}

size_t unbundle(Repository& repo, ByteSource& bundle, bool force) {
  repo.objects().limits().push_size.check(bundle.size());
  const auto [header, pack_offset] = read_bundle_header(bundle);
  Arrival arrival(repo, header.format);
  check_prerequisites(repo, header);

  ObjectId head;
  std::vector<RefUpdate> updates;
  for (const auto& [name, id] : header.tips) {
    if (name == "HEAD") {
      head = id;
    } else if (!name.starts_with("worktrees/") && !name.starts_with("main-worktree/")) {
      // Those are the HEADs of linked work trees, which a clone leaves out too.
      updates.push_back({RefName::parse(name), {}, id, "unbundle"});
    }
  }
  if (head && updates.empty()) updates.push_back({RefName::parse(repo.head_ref()), {}, head, "unbundle"});

  ingest_pack(repo.objects(), bundle, pack_offset);
  repo.check_size();
  for (const RefUpdate& update : updates) arrival.make_way_for(update.name.full(), update.new_id);
  for (RefUpdate& update : updates) {
    if (!repo.objects().type_of(update.new_id)) {
      fail_invalid(concat("malformed bundle: it lacks the object of ", update.name.describe()));
    }
    update.forced = force;
    update.expected = lock_ref(repo, update.name).value_or(Ref{}).id;
    if (!force && !loses_nothing(repo, update)) {
      throw Error(ErrorCode::stale_ref,
                  concat(update.name.describe(), " is at ", update.expected.brief(), ", and the bundle's ",
                         update.new_id.brief(), " would replace that"))
          .with("ref", update.name.full())
          .with("actual", update.expected.hex())
          .hint("Pass force => true to overwrite it.");
    }
    update_ref(repo, update);
  }
  place_new_refs(repo, updates, head);
  arrival.finish();
  return updates.size();
}

}  // namespace branchly
