#pragma once

#include <string>

#include "base/bytes.hpp"

namespace branchly {

// Looks for a string at sixteen places at a time.
class LiteralSearch {
 public:
  // `literal` is not empty. Only ASCII letters have two cases.
  LiteralSearch(Bytes literal, bool ignore_case);

  bool occurs_in(Bytes text) const;
  size_t size() const { return literal_.size(); }

 private:
  bool is_at(const char* place) const;

  std::string literal_;
  bool ignore_case_;
};

}  // namespace branchly
