// The REV and REV/PATH of a URL.
#pragma once

#include <span>

#include "cli/gateway/transaction.hpp"

namespace branchly::cli::serve {

struct Place {
  // These two are the bytes themselves, and not as SQL quotes them.
  std::string revision;
  std::string path;
  // What the revision stood for. Later queries use this, so that they agree though a branch moves.
  std::string commit;
};

// The revision is the fewest of `segments` that name a commit, since a branch's name may hold slashes.
// But if more of them name a protected branch or tag, it is that.
Place find_place(const Gateway& gateway, const Transaction& transaction, const std::string& repo,
                 std::span<const std::string> segments);

std::string joined_by_slashes(std::span<const std::string> segments);

}  // namespace branchly::cli::serve
