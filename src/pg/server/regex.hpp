#pragma once

#include "base/literal_search.hpp"
#include "pg/server/boundary.hpp"

namespace branchly::pg {

// One of PostgreSQL's regular expressions. It lives in the memory context in which it was made.
class Regex {
 public:
  struct Options {
    bool ignore_case = false;
    // The source is plain text.
    bool is_fixed = false;
  };

  // `source` is in the database's encoding. Throws `invalid` or `limit`, and warns of a `\b`.
  Regex(Bytes source, Options options);

  // Bytes that are not text are matched as they are shown: escaped.
  bool matches(Bytes text) const;
  bool matches_a_line_of(Bytes text) const;
  // A quick look at many lines at once: false only if none of them matches.
  bool may_match_a_line_of(Bytes text) const;

 private:
  bool search(Bytes text, std::optional<int> flags) const;

  text* source_;
  int flags_;
  bool is_line_local_ = true;
  // Unless it is empty, a match holds one of these.
  std::vector<LiteralSearch> literals_;
  // To hold the one literal is to match.
  bool is_plain_ = false;
};

}  // namespace branchly::pg
