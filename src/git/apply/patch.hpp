// A unified diff, as `git diff` or `diff -u` writes it. Views are into its text.
#pragma once

#include <vector>

#include "base/limits.hpp"
#include "git/object/tree.hpp"

namespace branchly {

struct PatchOptions {
  // Takes the numbers of a hunk's header as hints, which may be wrong or missing.
  bool recount = false;
  // How many leading directories to drop from each name. By default that is told from the names.
  std::optional<uint32_t> strip = {};
};

struct PatchHunk {
  Bytes header;
  Bytes body;
  // Of the header within the patch, from 1.
  uint64_t line = 0;
  // As the header has them: from 1, or for a side with no lines, the line before.
  std::optional<uint64_t> old_start = {};
  uint64_t new_start = 0;
  uint64_t old_lines = 0;
  uint64_t context_lines = 0;
  bool ends_with_context = false;
};

struct BinaryChange {
  // `unstated` is "Binary files differ".
  enum class Kind : uint8_t { none, unstated, literal, delta };

  Kind kind = Kind::none;
  uint64_t size = 0;
  std::string deflated = {};
};

struct FilePatch {
  enum class Kind : uint8_t { modify, create, remove, rename, copy };

  Kind kind = Kind::modify;
  // A plain diff may name a file in several ways. The first of these that exists is meant, or else the first.
  std::vector<std::string> paths;
  // Of a rename or a copy.
  std::string source;
  FileMode old_mode = FileMode::none;
  FileMode new_mode = FileMode::none;
  // In hex, perhaps abbreviated; empty if the patch has none.
  Bytes old_id;
  Bytes new_id;
  std::vector<PatchHunk> hunks;
  BinaryChange binary;
};

// Text before and between the files is passed over. Throws `invalid`, with the line, or `limit`.
std::vector<FilePatch> parse_patch(Bytes text, const PatchOptions& options, const Limits& limits);

}  // namespace branchly
