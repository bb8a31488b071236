// The change feed: each ref update, for consumers that must miss none.
#pragma once

#include "pg/access/repo_record.hpp"

namespace branchly::pg {

// Also wakes listeners at commit, if branchly.notify is on. A change is shown under the repository's name of
// the day, unless it has a `former_name`.
void publish_change(View& view, const StorageKey& repo, const ReflogEntry& entry, Bytes former_name = {});

// Visits the committed changes after a cursor, or from the oldest kept, in repositories that the caller may
// read. Each ref's come in order. Throws `not_found` if some that the cursor had yet to reach have expired.
void read_changes(std::optional<Bytes> after, uint32_t max_count,
                  FunctionRef<void(Bytes cursor, const RepoName& repo, const ReflogEntry& change)> visit);

// A cursor that is past every change that has committed.
std::string current_cursor();

// For maintenance, with a latest view.
void expire_changes(View& view, const StorageKey& repo, Instant before);

// The same for deleted repositories, which have no maintenance of their own.
void expire_deleted_repos(Instant now);

}  // namespace branchly::pg
