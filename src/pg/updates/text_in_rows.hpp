// A text that is being erased, in the rows of Branchly's tables that are not objects: logs, locks and
// settings.
#pragma once

#include "git/rewrite/text_filter.hpp"
#include "pg/access/repo_record.hpp"

namespace branchly::pg {

// The feed's row for an erasure has this ref, and is neither a creation nor a deletion, as no real ref's is.
inline constexpr Bytes kErasureNotice = "refs/branchly/erasure";

// The repository's settings that have a text, each with what to do about it. An erasure does not change
// those, since that would change who may do what, or where content is sent.
std::vector<std::string> find_text_in_settings(View& view, const RepoRecord& repo, const TextFilter& texts);

// The columns, as "table.column", in which a text will stay: the repository's name, and those rows of its
// tenant and of the database that the caller may read.
std::vector<std::string> find_text_that_stays(View& view, const RepoRecord& repo, const TextFilter& texts);

// Whether a text is in any row of the repository that the caller may read.
bool has_text_in_rows(View& view, const RepoRecord& repo, const TextFilter& texts);
// The same for the row in branchly.repos alone.
bool has_text_in_record(const RepoRecord& repo, const TextFilter& texts);
// The names of the deleted repositories that the caller may read, and whose rows for the feed have a text.
std::vector<RepoName> find_text_in_deleted_repos(View& view, const TextFilter& texts);

// Takes the texts out of the repository's logs, locks and descriptions. The caller keeps writers away.
void erase_text_in_rows(const RepoRecord& repo, const TextFilter& texts);

}  // namespace branchly::pg
