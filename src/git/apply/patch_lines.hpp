#pragma once

#include <optional>

#include "base/error.hpp"
#include "base/interrupt.hpp"

namespace branchly {

inline Bytes without_line_end(Bytes line BRANCHLY_BORROWED) {
  for (const char end : {'\n', '\r'}) {
    if (line.ends_with(end)) line.remove_suffix(1);
  }
  return line;
}

// Takes a line, with its end, off the front of `from`.
inline Bytes take_whole_line(Bytes& from) {
  const Bytes line = from.substr(0, std::min(from.find('\n'), from.size() - 1) + 1);
  from.remove_prefix(line.size());
  return line;
}

// A place in a patch. Copy it to look ahead.
class PatchLines {
 public:
  explicit PatchLines(Bytes text BRANCHLY_BORROWED) : rest_(text) {}

  bool done() const { return rest_.empty(); }
  Bytes rest() const { return rest_; }
  uint64_t number() const { return number_; }
  bool at(Bytes prefix) const { return rest_.starts_with(prefix); }
  // These give the line without its end.
  Bytes peek() const { return without_line_end(rest_.substr(0, rest_.find('\n'))); }
  Bytes take() {
    check_interrupts();
    ++number_;
    return without_line_end(take_until(rest_, '\n'));
  }
  // What follows `prefix`, if the line starts with that.
  std::optional<Bytes> take_after(Bytes prefix) {
    return at(prefix) ? std::optional(take().substr(prefix.size())) : std::nullopt;
  }

  // Whether a file's "---" and "+++" lines are here, with a hunk after them.
  bool at_file_names() const {
    PatchLines ahead = *this;
    return ahead.take_after("--- ") && ahead.take_after("+++ ") && ahead.at("@@");
  }

  Error problem(Bytes what) const {
    return Error(ErrorCode::invalid, concat("line ", std::to_string(number_), " of the patch: ", what))
        .with("line", number_);
  }

 private:
  Bytes rest_;
  uint64_t number_ = 1;
};

}  // namespace branchly
