// The syntax of Git's configuration files, which .gitmodules shares.
#pragma once

#include "base/bytes.hpp"
#include "base/function_ref.hpp"

namespace branchly {

// Visits each setting, up to the first mistake. `name` is "section.subsection.key", with the section
// and the key in lower case.
void for_each_setting(Bytes text, FunctionRef<void(Bytes name, Bytes value)> visit);

}  // namespace branchly
