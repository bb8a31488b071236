// The fuzzers' entry points. An input's first byte picks the parser and the object format; see `seeds`.
// Each returns whether the rest was accepted, and throws only if Branchly misbehaved.
#pragma once

#include <stdexcept>

#include "base/error.hpp"
#include "base/function_ref.hpp"
#include "base/object_id.hpp"

namespace branchly::fuzz {

bool objects(Bytes input);
bool packs(Bytes input);
bool protocol(Bytes input);
bool fast_import(Bytes input);
bool documents(Bytes input);
bool data_files(Bytes input);
bool patches(Bytes input);
bool hosts(Bytes input);
bool signatures(Bytes input);

// Whether a revision names something in the history that the other targets start from.
bool resolves(ObjectFormat format, Bytes revision);
// Whether the text is lines of versioned tags on that history.
bool lists_tags(ObjectFormat format, Bytes text);
// Whether the text is a date. It is tried as the short name of a topic too.
bool names_topic(ObjectFormat format, Bytes text);

struct Choice {
  ObjectFormat format;
  unsigned parser;
};

// "0" is the first parser with SHA-1, "1" the same with SHA-256, "2" the second parser, and so on.
inline Choice take_choice(Bytes& input, unsigned parsers) {
  const unsigned digit = input.empty() ? 0 : static_cast<uint8_t>(input.front() - '0');
  input.remove_prefix(input.empty() ? 0 : 1);
  return {digit % 2 == 0 ? ObjectFormat::sha1 : ObjectFormat::sha256, digit / 2 % parsers};
}

inline void require(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(promise);
}

// False if `work` refuses its input. No input may be taken for damage to what is stored.
inline bool accepts(FunctionRef<void()> work) {
  try {
    work();
    return true;
  } catch (const Error& error) {
    if (error.code() == ErrorCode::damaged) throw;
    return false;
  }
}

}  // namespace branchly::fuzz
