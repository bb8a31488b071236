// Storing and reading the content that Git LFS pointers stand for.
#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

// Whether the content must still be sent. If so, throws `limit` unless there is room for it. If not, the
// stored copy is renewed, so that it waits for the commit that is to point at it.
bool expect_lfs(Repository& repo, const LfsPointer& pointer);

// Throws `invalid` if the content's hash is not `claimed`.
LfsPointer write_lfs(Repository& repo, ByteSource& content, const std::optional<ObjectId>& claimed);

// These borrow the repository, and throw `not_found` if it lacks the content. A file that is no pointer
// stands for itself.
std::unique_ptr<ByteSource> open_lfs(Repository& repo, const ObjectId& oid);
std::unique_ptr<ByteSource> open_file(Repository& repo, SharedBytes blob, bool follows_pointer);

// In what `wants` reach and `haves` do not. Both are revisions; without any wants, every ref. A whole id
// among the haves need not exist.
LfsPointers pointers_between(Repository& repo, const std::optional<std::vector<std::string>>& wants,
                             const std::vector<std::string>& haves);

// Removes what was stored before that time, and that no stored blob points at.
void prune_lfs(Repository& repo, Instant before);

}  // namespace branchly
