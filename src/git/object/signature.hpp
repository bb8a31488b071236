// The "Name <email> time zone" lines of commits and tags.
#pragma once

#include <optional>
#include <string>

#include "base/bytes.hpp"

namespace branchly {

// A stored line, read as leniently as Git reads it. Views into the line.
struct SignatureView {
  Bytes name;
  Bytes email;
  // Seconds since the epoch. Nothing if the line has none; saturated if it is too large.
  std::optional<uint64_t> time;
  // As written, such as "+0100".
  Bytes zone;
};

SignatureView parse_signature(Bytes line BRANCHLY_BORROWED);

// Who and when, fit to be written.
class Signature {
 public:
  // `person` is "Name <email>" or a bare name. Throws `invalid` if it could be misread once written.
  Signature(Bytes person, int64_t seconds, int offset_minutes);
  // Keeps a stored line as it is.
  static Signature verbatim(Bytes line);

  Bytes line() const BRANCHLY_BORROWED { return line_; }

 private:
  Signature() = default;

  std::string line_;
};

}  // namespace branchly
