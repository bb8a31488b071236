#include "pg/storage/loose_index.hpp"

#include "pg/server/spi.hpp"
#include "pg/server/table.hpp"

extern "C" {
#include <access/genam.h>
#include <storage/bufmgr.h>
#include <storage/lmgr.h>
#include <utils/builtins.h>
#include <utils/rel.h>
}

namespace branchly::pg {
namespace {

constexpr uint64_t kSmallestIndex = kMegabyte;
constexpr uint64_t kLargestTable = 64 * kMegabyte;
// Ten times what an entry needs.
constexpr uint64_t kWastefulEntry = 1000;

uint64_t size_on_disk(Relation relation) { return uint64_t{RelationGetNumberOfBlocks(relation)} * BLCKSZ; }

bool may_truncate(Relation table) {
  const auto* options = reinterpret_cast<const StdRdOptions*>(table->rd_options);
  return options == nullptr || options->vacuum_truncate;
}

// Its name, quoted for SQL, or null.
const char* wasteful_index(Relation table, uint64_t entries) {
  RelationGetIndexList(table);
  const Oid id = table->rd_pkindex;
  if (!OidIsValid(id) || !may_truncate(table)) return nullptr;
  Relation index = index_open(id, AccessShareLock);
  const char* name = size_on_disk(index) > std::max(kSmallestIndex, entries * kWastefulEntry)
                         ? quote_qualified_identifier("branchly", RelationGetRelationName(index))
                         : nullptr;
  index_close(index, AccessShareLock);
  return name;
}

}  // namespace

bool try_shrink_loose_index(uint64_t loose_objects) {
  std::string statement;
  {
    const Table table("objects", Table::Use::read);
    const char* index = guarded([&] { return wasteful_index(table.relation(), loose_objects); });
    if (index == nullptr) return true;
    if (!guarded([&] {
          return size_on_disk(table.relation()) <= kLargestTable &&
                 ConditionalLockRelation(table.relation(), AccessExclusiveLock);
        }))
      return false;
    statement = concat("REINDEX INDEX ", index);
  }
  execute(statement, {});
  return true;
}

}  // namespace branchly::pg
