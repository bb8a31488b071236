// Text that is to be replaced wherever it stands.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/byte_source.hpp"
#include "base/limits.hpp"

namespace branchly {

class TextFilter {
 public:
  // Throws `invalid` or `limit`, and never quotes a text.
  TextFilter(std::vector<std::string> texts, Bytes replacement);

  bool is_empty() const { return texts_.empty(); }
  bool occurs_in(Bytes content) const;
  bool occurs_in(ByteSource& content) const;
  // Each text in turn. Nothing if none occurs. Throws `limit` rather than grow past `largest`.
  std::optional<std::string> replaced(Bytes content, const Limit& largest) const;

 private:
  std::vector<std::string> texts_;
  std::string replacement_;
  size_t longest_ = 0;
};

}  // namespace branchly
