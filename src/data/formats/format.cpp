#include "data/formats/format.hpp"

#include <array>

#include "base/text.hpp"

namespace branchly {
namespace {

struct KnownFormat {
  const char* name;
  // Endings, which start with a dot, and whole names.
  Bytes files;
};

constexpr std::array<KnownFormat, 6> kKnownFormats = {{
    {"JSON",
     ".json .jsonc .json5 .ipynb .geojson .topojson .jsonld .webmanifest .har .avsc .gltf .tfstate .arb "
     ".xcstrings "
     ".code-workspace .code-snippets .sublime-settings .babelrc .eslintrc .jshintrc .swcrc composer.lock "
     "pipfile.lock flake.lock deno.lock bun.lock package.resolved"},
    {"YAML", ".yaml .yml .cff .clang-format .clang-tidy .yamllint pubspec.lock podfile.lock chart.lock"},
    {"TOML", ".toml pipfile cargo.lock poetry.lock pdm.lock uv.lock gopkg.lock"},
    {"CSV", ".csv"},
    {"TSV", ".tsv .tab"},
    {"PO", ".po .pot"},
}};

}  // namespace

const char* data_format_name(DataFormat format) { return kKnownFormats.at(static_cast<size_t>(format)).name; }

std::optional<DataFormat> parse_data_format(Bytes name) {
  for (size_t at = 0; at < kKnownFormats.size(); ++at) {
    if (name == ascii_lower(kKnownFormats[at].name)) return static_cast<DataFormat>(at);
  }
  return std::nullopt;
}

std::optional<DataFormat> data_format_of(Bytes path) {
  const std::string name = ascii_lower(path.substr(path.rfind('/') + 1));
  for (size_t at = 0; at < kKnownFormats.size(); ++at) {
    for (Bytes rest = kKnownFormats[at].files; !rest.empty();) {
      const Bytes known = take_until(rest, ' ');
      if (known.starts_with('.') ? name.ends_with(known) : name == known) return static_cast<DataFormat>(at);
    }
  }
  return std::nullopt;
}

}  // namespace branchly
