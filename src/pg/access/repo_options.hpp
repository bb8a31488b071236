// The rows of branchly.options. Until ALTER EXTENSION has made that table, no repository has any.
#pragma once

#include "pg/server/scan.hpp"

namespace branchly::pg {

// The id of the automatic first commit, if no format was asked for: see repo/transport/placeholder.hpp.
inline constexpr Bytes kPlaceholderOption = "placeholder";

// Beside that, each Switch that is on has a row under its name, and so has each rule that requires
// signatures.
std::optional<std::string> read_option(View& view, const StorageKey& repo, Bytes name);
// Nothing removes it.
void write_option(const StorageKey& repo, Bytes name, std::optional<Bytes> value);

}  // namespace branchly::pg
