#pragma once

#include "base/byte_source.hpp"
#include "pg/server/clock.hpp"
#include "pg/server/scan.hpp"

namespace branchly::pg {

// One repository's rows, as one call sees them. It holds nothing open between its operations.
class PgAdapter final : public StorageAdapter {
 public:
  PgAdapter(View& view, const StorageKey& repo);

  // For a reader that outlives its call. Throws if it shows writes that have since been rolled back.
  void check_still_valid() const;

  void add_loose_usage(Usage& usage);
  // Makes the parent's packs this repository's too. False, with none shared, if one has just been merged
  // away.
  bool share_packs(PgAdapter& parent);
  // Deletes every row. The caller keeps other writers away.
  void erase();

  Instant now() override;
  StorageKey new_key() override;
  Usage usage() override;
  void all_or_nothing(FunctionRef<void()> work) override;

  std::optional<LooseInfo> find_loose(const ObjectId& id) override;
  std::optional<LooseObject> read_loose(const ObjectId& id) override;
  void write_loose(std::span<const LooseObject> objects) override;
  void list_loose(Bytes from, FunctionRef<bool(const LooseInfo&)> visit) override;
  void delete_loose(std::span<const ObjectId> ids) override;

  std::vector<PackInfo> list_packs() override;
  void write_page(const StorageKey& pack, PackPart part, uint32_t number, Bytes page) override;
  void add_pack(const PackInfo& pack) override;
  void read_pages(const StorageKey& pack, PackPart part, uint32_t first, uint32_t count,
                  FunctionRef<void(Bytes)> visit) override;
  void remove_pack(const StorageKey& pack) override;
  bool is_pack_shared(const StorageKey& pack) override;

  std::optional<Ref> read_ref(Bytes name) override;
  std::optional<Ref> lock_ref(Bytes name) override;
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
  friend class PgLfs;

  // A write builds on whatever had committed by then, which may be more than a statement's view shows. So
  // when that view follows a write to this repository, objects and the refs that were written come from a
  // newer one.
  View& content() { return newer_ && view_.follows_writes() ? *newer_ : view_; }
  View& view_of_ref(Bytes name);
  void list_refs_in(View& view, Bytes prefix, Bytes after, FunctionRef<bool(const Ref&)> visit);
  // Two repositories that remove shared packs must lock them in one order, so each locks all of its own
  // first.
  void lock_packs();
  void lock_pages(const StorageKey& key);
  // As the entries of a pack. There is a first page even for no content.
  void write_pages(const StorageKey& key, ByteSource& content);

  // Gives `use` the locked row, if the ref exists.
  bool with_locked_ref(Bytes name, FunctionRef<void(Scan&)> use);
  bool try_create_ref(const Ref& ref);

  View& view_;
  StorageKey repo_;
  std::optional<View> newer_;
  TransactionId own_writer_ = InvalidTransactionId;
  bool has_locked_packs_ = false;
};

}  // namespace branchly::pg
