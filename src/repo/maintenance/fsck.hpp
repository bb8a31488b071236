#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

struct Problem {
  // "object", "pack", "ref" or "lfs".
  Bytes kind;
  // Its id, key or full name.
  Bytes name;
  Bytes description;
};

// Reads everything from storage, past the cache, and reports each fault that it finds.
void fsck(Repository& repo, FunctionRef<void(const Problem&)> report);

}  // namespace branchly
