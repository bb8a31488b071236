#include "repo/lfs/large_files.hpp"

#include "git/packing/selection.hpp"
#include "repo/naming/revision.hpp"

namespace branchly {
namespace {

class BlobSource final : public ByteSource {
 public:
  explicit BlobSource(SharedBytes blob) : blob_(std::move(blob)) {}

  uint64_t size() const override { return blob_.size(); }
  Bytes window(uint64_t offset, size_t /*wanted*/) override {
    return blob_.view().substr(std::min(offset, size()));
  }

 private:
  SharedBytes blob_;
};

bool is_unknown_id(Repository& repo, Bytes revision) {
  const auto raw = revision.size() == 40 || revision.size() == 64 ? from_hex(revision) : std::nullopt;
  return raw && (raw->size() != id_size(repo.format()) || !repo.objects().type_of(ObjectId(*raw)));
}

}  // namespace

bool expect_lfs(Repository& repo, const LfsPointer& pointer) {
  repo.require_open();
  repo.require_not_erased(pointer.oid);
  if (repo.lfs().renew(pointer.oid)) return false;
  repo.objects().limits().lfs_size.check(pointer.size);
  repo.check_size(pointer.size);
  return true;
}

LfsPointer write_lfs(Repository& repo, ByteSource& content, const std::optional<ObjectId>& claimed) {
  const LfsPointer pointer{hash_lfs_content(content), content.size()};
  if (claimed && claimed != pointer.oid) {
    throw Error(ErrorCode::invalid, "the content does not have the hash " + claimed->hex())
        .with("expected", *claimed)
        .with("actual", pointer.oid)
        .hint("It was changed or cut short on its way. Send it again.");
  }
  if (expect_lfs(repo, pointer)) repo.lfs().add(pointer.oid, content);
  return pointer;
}

std::unique_ptr<ByteSource> open_lfs(Repository& repo, const ObjectId& oid) {
  if (const auto object = repo.lfs().find(oid)) return open_lfs_content(repo.storage(), *object);
  throw Error(ErrorCode::not_found, "the repository lacks the LFS content " + oid.hex())
      .with("oid", oid)
      .hint("From a clone that has it, run git lfs push --all.");
}

std::unique_ptr<ByteSource> open_file(Repository& repo, SharedBytes blob, bool follows_pointer) {
  const auto pointer = follows_pointer ? LfsPointer::parse(blob.view()) : std::nullopt;
  if (pointer && pointer->size > 0) return open_lfs(repo, pointer->oid);
  return std::make_unique<BlobSource>(pointer ? SharedBytes("") : std::move(blob));
}

LfsPointers pointers_between(Repository& repo, const std::optional<std::vector<std::string>>& wants,
                             const std::vector<std::string>& haves) {
  std::vector<ObjectId> tips;
  std::vector<ObjectId> known;
  if (wants) {
    for (const std::string& want : *wants) tips.push_back(resolve(repo, want));
  } else {
    repo.storage().list_refs("", [&](const Ref& ref) { tips.push_back(ref.id); });
  }
  for (const std::string& have : haves) {
    if (!is_unknown_id(repo, have)) known.push_back(resolve(repo, have));
  }
  PackSelection selection(repo.graph());
  selection.add_range(tips, known);
  LfsPointers found;
  note_pointers(selection.selected(), repo.objects(), found);
  return found;
}

void prune_lfs(Repository& repo, Instant before) {
  repo.lfs().free_leftovers();
  StoredPointers pointers(repo.objects());
  const auto find_garbage = [&] {
    std::vector<LfsInfo> old;
    repo.lfs().list({}, [&](const LfsInfo& object) {
      if (object.stored_at < before) old.push_back(object);
      return true;
    });
    if (old.empty()) return old;
    const LfsPointers& kept = pointers.update();
    std::erase_if(old, [&](const LfsInfo& object) { return kept.contains(object.oid); });
    return old;
  };
  if (find_garbage().empty()) return;
  // A writer may have renewed some of it since, or stored a pointer to it.
  repo.host().keep_writers_out();
  repo.forget_storage();
  repo.lfs().remove(find_garbage());
}

}  // namespace branchly
