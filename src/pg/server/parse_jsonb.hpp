#pragma once

#include "pg/server/postgres.hpp"

namespace branchly::pg {

// Has PostgreSQL parse `text`, which is in the database's encoding, into a jsonb in the current memory
// context. The tree that it builds on the way can take a hundred times the text's size, and counts as the
// call's memory. Throws `invalid`.
Datum parse_jsonb(const std::string& text);

}  // namespace branchly::pg
