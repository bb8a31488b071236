// What Git refuses with receive.fsckObjects, beyond what check_object refuses for every repository. Each
// problem starts with the name that Git gives it.
#pragma once

#include "base/object_id.hpp"

namespace branchly {

// For an object that has passed check_object. Null if there is none.
const char* strict_problem(ObjectFormat format, ObjectType type, Bytes content);

// Of a file that Git would read as .gitmodules, or as .gitattributes.
const char* gitmodules_problem(Bytes content);
const char* gitattributes_problem(Bytes content);

}  // namespace branchly
