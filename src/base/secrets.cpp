#include "base/secrets.hpp"

#include <algorithm>

namespace branchly {
namespace {

// How much of `rest`, which follows `marker`, is secret.
size_t secret_length(Bytes marker, Bytes rest) {
  if (marker == "bly_") {
    // Names hold these letters too, as in branchly_add_hook or assembly_2024.
    const size_t digits = std::min(rest.find_first_not_of("0123456789abcdef"), rest.size());
    return digits >= 16 ? digits : 0;
  }
  if (marker == "://") {
    // A password that should have been escaped may hold a slash, or an @ of its own.
    const size_t end = rest.substr(0, rest.find_first_of("\"\n")).rfind('@');
    return end == Bytes::npos ? 0 : end;
  }
  return std::min(rest.starts_with('\'') ? rest.find('\'', 1) : rest.find_first_of(" &\"\n"), rest.size());
}

}  // namespace

std::string without_secrets(Bytes text) {
  std::string shown(text);
  for (const Bytes marker : {"://", "password=", "token=", "bly_"}) {
    for (size_t at = 0; (at = shown.find(marker, at)) != std::string::npos;) {
      at += marker.size();
      if (const size_t length = secret_length(marker, Bytes(shown).substr(at)))
        shown.replace(at, length, "***");
    }
  }
  return shown;
}

}  // namespace branchly
