#pragma once

#include <span>
#include <vector>

#include "base/bytes.hpp"

namespace branchly {

// The hash by which Git files a path. That of a longer path goes on from that of its start.
inline constexpr uint32_t kEmptyTieHash = 0x811c9dc5;
uint32_t tie_hash(uint32_t start, Bytes more);

// The positions of distinct paths, given by their hashes, in the order in which Git would list them from a
// hash table that it had filled with them. Ort meets directories in this order, and so it decides between
// equally good renames, and thereby which file receives the other side's edit.
std::vector<size_t> tie_order(std::span<const uint32_t> hashes);

}  // namespace branchly
