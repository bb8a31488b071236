#pragma once

#include <map>
#include <tuple>

#include "storage/adapter.hpp"

namespace branchly {

// A repository that lasts as long as this object, for one user at a time.
class MemoryAdapter final : public StorageAdapter {
 public:
  Instant now() override;
  StorageKey new_key() override;
  Usage usage() override;
  void all_or_nothing(FunctionRef<void()> work) override;

  std::optional<LooseInfo> find_loose(const ObjectId& id) override;
  std::optional<LooseObject> read_loose(const ObjectId& id) override;
  void write_loose(std::span<const LooseObject> objects) override;
  void list_loose(Bytes from, FunctionRef<bool(const LooseInfo&)> visit) override;
  void delete_loose(std::span<const ObjectId> ids) override;

  std::vector<PackInfo> list_packs() override { return state_.packs; }
  void write_page(const StorageKey& pack, PackPart part, uint32_t number, Bytes page) override;
  void add_pack(const PackInfo& pack) override { state_.packs.push_back(pack); }
  void read_pages(const StorageKey& pack, PackPart part, uint32_t first, uint32_t count,
                  FunctionRef<void(Bytes)> visit) override;
  void remove_pack(const StorageKey& pack) override;
  bool is_pack_shared(const StorageKey& /*pack*/) override { return false; }

  std::optional<Ref> read_ref(Bytes name) override;
  std::optional<Ref> lock_ref(Bytes name) override { return read_ref(name); }
  void list_refs_after(Bytes prefix, Bytes after, FunctionRef<bool(const Ref&)> visit) override;
  ObjectId swap_ref(const Ref& ref, const ObjectId& expected) override;

  void append_reflog(const ReflogEntry& entry) override;
  void read_reflog(Bytes ref, Instant until, FunctionRef<bool(const ReflogEntry&)> visit) override;
  uint64_t expire_reflog(Bytes ref, Instant until) override;

  void append_tag_log(const ReflogEntry& entry) override;
  void read_tag_log(Bytes ref, FunctionRef<void(const ReflogEntry&)> visit) override;

  void set_lineage(Bytes ref, const std::optional<Lineage>& lineage) override;
  std::optional<Lineage> find_lineage(Bytes ref) override;
  void list_lineage(Bytes prefix, FunctionRef<void(Bytes, const Lineage&)> visit) override;

 private:
  struct State {
    std::multimap<ObjectId, LooseObject> loose;
    std::vector<PackInfo> packs;
    std::map<std::tuple<StorageKey, PackPart, uint32_t>, SharedBytes> pages;
    std::map<std::string, Ref, std::less<>> refs;
    std::multimap<std::pair<std::string, Instant>, ReflogEntry> reflog;
    std::vector<ReflogEntry> tag_log;
    std::map<std::string, Lineage> lineage;
  };

  State state_;
};

}  // namespace branchly
