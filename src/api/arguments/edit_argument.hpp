#pragma once

#include "api/arguments/arguments.hpp"

namespace branchly::api {

// From "files" and "delete". Throws `invalid` or `limit`.
Edit read_edit(Arguments& call, Repository& repo);

}  // namespace branchly::api
