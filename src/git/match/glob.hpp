#pragma once

#include <bitset>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

// A pattern with `*`, `?`, `[...]` and backslashes, as Git reads it. One that is malformed matches nothing.
class Glob {
 public:
  struct Options {
    // Wildcards stop at a slash, and only a `**` that is a whole part of the path goes on.
    bool by_part = false;
    bool ignore_case = false;
  };

  Glob(Bytes pattern, Options options);

  bool matches(Bytes text) const;

 private:
  using ByteSet = std::bitset<256>;
  struct Token {
    enum class Kind : uint8_t { one_of, within_part, anything, directories };

    Kind kind;
    ByteSet bytes = {};
  };

  void take_stars(Bytes& rest, bool starts_part);
  static ByteSet take_bytes(Bytes& rest, Options options);

  Options options_;
  std::vector<Token> tokens_;
};

}  // namespace branchly
