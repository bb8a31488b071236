// How a text looks in encodings other than UTF-8. A reader may name any encoding for a file, so an erasure
// must look for all of these.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

// The bytes of each text in UTF-16 and UTF-32, in both byte orders.
std::vector<std::string> wide_spellings(std::span<const std::string> texts);
// The bytes of each text in each legacy encoding that has its characters, where they differ from UTF-8.
std::vector<std::string> legacy_spellings(std::span<const std::string> texts);

// The content as UTF-8, if it is valid UTF-16 or UTF-32 with a byte-order mark.
std::optional<std::string> decode_wide_text(Bytes content);
// The content as UTF-8, for each of UTF-7 and the ISO 2022 encodings in which it is valid. These switch
// between character sets, so a text has no fixed spelling in them.
std::vector<std::string> stateful_readings(Bytes content);

}  // namespace branchly
