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
  // In UTF-8, or in any other encoding in which the content could be read.
  bool occurs_in(Bytes content) const;
  bool occurs_in(ByteSource& content) const;
  bool occurs_as_utf8_in(Bytes content) const;

  // These two replace each text in turn, and throw `limit` rather than grow past `largest`.
  // A file keeps its encoding, so only UTF-8 and what a byte-order mark declares are replaced. Returns
  // nullopt if no text occurs in those.
  std::optional<std::string> replaced(Bytes file, const Limit& largest) const;
  // In a message or a name, a text in any encoding gives way to the replacement in UTF-8.
  std::string scrubbed(Bytes prose, const Limit& largest) const;

 private:
  using Spellings = std::vector<std::string>;

  std::optional<std::string> with_replacement(const Spellings& spellings, Bytes content,
                                              const Limit& largest) const;

  Spellings texts_;
  Spellings wide_;
  Spellings legacy_;
  std::string replacement_;
  size_t longest_ = 0;
};

}  // namespace branchly
