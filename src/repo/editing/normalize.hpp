// Applying the attributes `text` and `eol` to files that a caller writes.
#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

// `edited` with the files at `paths` as `git add` would store them, by its own attributes. `original` is the
// tree before the edit. Nothing changes unless the caller asks, or leaves it to a repository that does.
ObjectId normalize_files(Repository& repo, std::optional<bool> asked, const ObjectId& original,
                         const ObjectId& edited, std::span<const Bytes> paths);

}  // namespace branchly
