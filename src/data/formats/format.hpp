// The kinds of file whose values can be read, and which one a path has.
#pragma once

#include <optional>

#include "base/bytes.hpp"

namespace branchly {

// `json` may have comments and trailing commas. `csv` may have any usual separator.
enum class DataFormat : uint8_t { json, yaml, toml, csv, tsv, po };

// Such as "YAML".
const char* data_format_name(DataFormat format);
// From that name, in lower case.
std::optional<DataFormat> parse_data_format(Bytes name);
// By the file's name or its ending, in any case.
std::optional<DataFormat> data_format_of(Bytes path);

}  // namespace branchly
