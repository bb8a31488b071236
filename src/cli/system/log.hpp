#pragma once

#include "base/bytes.hpp"

namespace branchly::cli {

// Writes the time and `text` to standard error. It is one line of valid UTF-8, whatever `text` holds.
void log_line(Bytes text);

}  // namespace branchly::cli
