#pragma once

#include "api/results/jsonb_writer.hpp"
#include "git/patch/file_diff.hpp"

namespace branchly::api {

// A file's hunks as a jsonb that borrows `json`. NULL if they are more than a jsonb can hold.
pg::Cell hunks_cell(const FileDiff& diff, JsonbWriter& json);

}  // namespace branchly::api
