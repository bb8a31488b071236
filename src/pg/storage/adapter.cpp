// The adapter's bookkeeping: time, keys, savepoints and usage.
#include "pg/storage/adapter.hpp"

#include "pg/observe/operation.hpp"
#include "pg/storage/usage.hpp"

namespace branchly::pg {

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
  return usage;
}

void PgAdapter::add_loose_usage(Usage& usage) {
  const LooseTally tally = loose_tally(view_, repo_);
  usage.loose_objects += std::max<int64_t>(tally.objects, 0);
  usage.loose_bytes += std::max<int64_t>(tally.bytes, 0);
}

void PgAdapter::erase() {
  const observe::Step step(observe::Storage::erase);
  for (const PackInfo& pack : list_packs()) remove_pack(pack.key);
  for (const char* table :
       {"objects", "refs", "reflog", "tag_log", "lineage", "usage", "rules", "rule_roles", "changes"})
    delete_rows(table, view_, {Cell::key(repo_)});
  if (Table::exists("options")) delete_rows("options", view_, {Cell::key(repo_)});
  forget_writes(repo_);
}

}  // namespace branchly::pg
