// The adapter's bookkeeping: time, keys, savepoints and usage.
#include "pg/storage/adapter.hpp"

#include "pg/observe/operation.hpp"
#include "pg/storage/lfs.hpp"
#include "pg/storage/usage.hpp"

extern "C" {
#include <access/xact.h>
}

namespace branchly::pg {

PgAdapter::PgAdapter(View& view, const StorageKey& repo)
    : view_(view), repo_(repo), own_writer_(own_tally(repo).writer) {
  if (view.follows_writes() && TransactionIdIsValid(own_writer_))
    newer_.emplace(View::Kind::transaction).freeze();
}

void PgAdapter::check_still_valid() const {
  guarded([&] {
    if (!newer_ || TransactionIdIsCurrentTransactionId(own_writer_)) return;
    ereport(ERROR, errcode(ERRCODE_INVALID_CURSOR_STATE),
            errmsg("the stream began with writes that have since been rolled back"),
            errhint("Open the cursor again."));
  });
}

Instant PgAdapter::now() { return current_instant(); }

StorageKey PgAdapter::new_key() { return random_key(); }

void PgAdapter::all_or_nothing(FunctionRef<void()> work) {
  observe::undo_notes_on_failure([&] { with_savepoint(work); });
}

Usage PgAdapter::usage() {
  const observe::Step step(observe::Storage::usage);
  Usage usage;
  for (const PackInfo& pack : list_packs()) usage.add(pack);
  add_loose_usage(usage);
  usage.lfs_bytes = lfs_tally(content(), repo_);
  return usage;
}

void PgAdapter::add_loose_usage(Usage& usage) {
  const LooseTally tally = loose_tally(content(), repo_);
  usage.loose_objects += std::max<int64_t>(tally.objects, 0);
  usage.loose_bytes += std::max<int64_t>(tally.bytes, 0);
}

void PgAdapter::erase() {
  const observe::Step step(observe::Storage::erase);
  for (const PackInfo& pack : list_packs()) remove_pack(pack.key);
  PgLfs lfs(*this);
  lfs.remove(lfs.all());
  for (const char* table :
       {"objects", "refs", "reflog", "tag_log", "lineage", "usage", "rules", "rule_roles"})
    delete_rows(table, view_, {Cell::key(repo_)});
  for (const char* table : {"options", "holds", "remotes", "remote_refs", "lfs_usage", "file_locks"}) {
    if (Table::exists(table)) delete_rows(table, view_, {Cell::key(repo_)});
  }
  forget_writes(repo_);
}

}  // namespace branchly::pg
