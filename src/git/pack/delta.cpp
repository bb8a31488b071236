#include "git/pack/delta.hpp"

#include <algorithm>
#include <bit>

#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "git/pack/compression.hpp"

namespace branchly {
namespace {

constexpr size_t kBlock = 16;
constexpr int kCandidatesTried = 16;
constexpr size_t kLongestInsert = 127;
// What a copy of size zero stands for. Longer copies exist, but some readers cannot take them.
constexpr size_t kLongestCopy = 0x10000;
constexpr size_t kLargestHeldDelta = 4 << 20;
constexpr size_t kLargestRoomyBase = 32 << 20;

[[noreturn]] void fail_delta() { fail_invalid("malformed pack: a delta does not fit its base"); }

struct Sizes {
  uint64_t base = 0;
  uint64_t result = 0;
};

Sizes take_sizes(Bytes& delta) {
  Sizes sizes;
  if (!take_varint(delta, sizes.base) || !take_varint(delta, sizes.result)) fail_delta();
  return sizes;
}

// Each bit of `present` says whether that byte of the number is in the delta.
size_t take_sparse_number(Bytes& delta, unsigned present) {
  size_t number = 0;
  for (; present != 0; present &= present - 1) {
    if (delta.empty()) fail_delta();
    number |= static_cast<size_t>(byte_at(delta, 0)) << (8 * std::countr_zero(present));
    delta.remove_prefix(1);
  }
  return number;
}

void append_copy(std::string& delta, size_t offset, size_t length) {
  while (length > 0) {
    const size_t piece = std::min(length, kLongestCopy);
    const uint64_t operands = offset | (piece % kLongestCopy) << 32;
    const size_t opcode = delta.size();
    delta += '\x80';
    for (unsigned i = 0; i < 7; ++i) {
      if (const auto byte = static_cast<char>(operands >> (8 * i)); byte != 0) {
        delta[opcode] = static_cast<char>(delta[opcode] | 1 << i);
        delta += byte;
      }
    }
    offset += piece;
    length -= piece;
  }
}

void append_insert(std::string& delta, Bytes bytes) {
  for (size_t at = 0; at < bytes.size(); at += kLongestInsert) {
    const Bytes piece = bytes.substr(at, kLongestInsert);
    delta.append(1, static_cast<char>(piece.size())).append(piece);
  }
}

// Takes the sizes off `delta`, and makes room for its result.
SharedBytes start_result(Bytes base, Bytes& delta) {
  const Sizes sizes = take_sizes(delta);
  if (sizes.base != base.size()) fail_delta();
  return SharedBytes::uninitialized(sizes.result);
}

// Takes instructions off `delta` until at most `leave` bytes are left. Returns how much of `result` is
// written.
size_t follow(Bytes base, Bytes& delta, size_t leave, SharedBytes& result, size_t written) {
  const size_t size = result.size();
  while (delta.size() > leave) {
    check_interrupts();
    const unsigned opcode = byte_at(delta, 0);
    delta.remove_prefix(1);
    Bytes piece;
    if (opcode >= 0x80) {
      const size_t offset = take_sparse_number(delta, opcode & 15);
      size_t length = take_sparse_number(delta, opcode >> 4 & 7);
      if (length == 0) length = kLongestCopy;
      if (offset + length > base.size()) fail_delta();
      piece = {base.data() + offset, length};
    } else {
      if (opcode == 0 || opcode > delta.size()) fail_delta();
      piece = {delta.data(), opcode};
      delta.remove_prefix(opcode);
    }
    if (piece.size() > size - written) fail_delta();
    std::memcpy(result.fill() + written, piece.data(), piece.size());
    written += piece.size();
  }
  return written;
}

}  // namespace

uint64_t delta_result_size(Bytes delta) { return take_sizes(delta).result; }

SharedBytes apply_delta(Bytes base, Bytes delta) {
  SharedBytes result = start_result(base, delta);
  if (follow(base, delta, 0, result, 0) != result.size()) fail_delta();
  return result;
}

SharedBytes apply_deflated_delta(Bytes base, ByteSource& pack, uint64_t offset, uint64_t limit, size_t size) {
  if (size <= kLargestHeldDelta)
    return apply_delta(base, inflate_at(pack, offset, limit, size).content.view());
  SharedBytes result;
  size_t written = 0;
  std::string pending;
  const auto advance = [&](size_t leave) {
    Bytes delta = pending;
    if (!result) result = start_result(base, delta);
    written = follow(base, delta, leave, result, written);
    pending.erase(0, pending.size() - delta.size());
  };
  // More bytes than the longest insert hold a whole instruction.
  inflate_in_pieces(pack, offset, limit, [&](Bytes piece) {
    if (pending.append(piece).size() > kLongestInsert) advance(kLongestInsert);
  });
  advance(0);
  if (written != result.size()) fail_delta();
  return result;
}

DeltaEncoder::DeltaEncoder(Bytes base) : base_(base), next_(base.size() / kBlock + 1) {
  // Half-empty buckets keep most probes for unmatched bytes from touching the base. A very large base does
  // without them, so that its index stays well below its own size.
  const auto bits =
      static_cast<unsigned>(std::bit_width(next_.size())) + (base.size() < kLargestRoomyBase ? 1 : 0);
  shift_ = 64 - bits;
  first_.resize(size_t{1} << bits);
  for (auto block = static_cast<uint32_t>(next_.size() - 1); block > 0; --block) {
    check_interrupts();
    next_[block] = std::exchange(first_[bucket_of(base.data() + (block - 1) * kBlock)], block);
  }
}

size_t DeltaEncoder::bucket_of(const char* block) const {
  uint64_t words[2];
  std::memcpy(words, block, kBlock);
  return (words[0] * 0x9e3779b97f4a7c15 + words[1]) * 0xff51afd7ed558ccd >> shift_;
}

DeltaEncoder::Match DeltaEncoder::longest_match(Bytes target) const {
  Match best;
  uint32_t block = first_[bucket_of(target.data())];
  for (int tried = 0; block != 0 && tried < kCandidatesTried && best.length < 4096; ++tried) {
    const size_t offset = (block - 1) * kBlock;
    if (std::memcmp(base_.data() + offset, target.data(), kBlock) == 0) {
      const size_t length = shared_prefix_length(base_.substr(offset), target);
      if (length > best.length) best = {offset, length};
    }
    block = next_[block];
  }
  return best;
}

bool DeltaEncoder::resembles(Bytes target) const {
  constexpr size_t kSamples = 24;
  constexpr size_t kFoundAtLeast = 3;
  const size_t stride = target.size() / kSamples;
  if (stride < 4 * kBlock) return true;
  size_t found = 0;
  for (size_t sample = 0; sample < kSamples && found < kFoundAtLeast; ++sample) {
    // One of these offsets lines up with a block of the base. Short matches are common idiom, not kinship.
    for (size_t offset = 0; offset < kBlock; ++offset) {
      if (longest_match(target.substr(sample * stride + offset, 2 * kBlock)).length < 2 * kBlock) continue;
      ++found;
      break;
    }
  }
  return found >= kFoundAtLeast;
}

std::optional<std::string> DeltaEncoder::encode(Bytes target, size_t longest) const {
  std::string delta;
  append_varint(delta, base_.size());
  append_varint(delta, target.size());
  return append_instructions(delta, target, 0, longest) ? std::optional(std::move(delta)) : std::nullopt;
}

bool DeltaEncoder::append_instructions(std::string& delta, Bytes target, size_t origin,
                                       size_t longest) const {
  size_t unmatched_from = 0;
  for (size_t at = 0; at + kBlock <= target.size();) {
    check_interrupts();
    Match match = longest_match(target.substr(at));
    if (match.length == 0) {
      // A later match may still reach back over most of a block.
      if (delta.size() + (++at - unmatched_from) > longest + kBlock) return false;
      continue;
    }
    for (; at > unmatched_from && match.offset > 0 && base_[match.offset - 1] == target[at - 1]; --at) {
      match = {match.offset - 1, match.length + 1};
    }
    append_insert(delta, target.substr(unmatched_from, at - unmatched_from));
    append_copy(delta, origin + match.offset, match.length);
    unmatched_from = at += match.length;
  }
  append_insert(delta, target.substr(unmatched_from));
  return delta.size() <= longest;
}

std::optional<std::string> make_delta(Bytes base, Bytes target, size_t longest) {
  if (base.size() > UINT32_MAX) return std::nullopt;
  std::string delta;
  append_varint(delta, base.size());
  append_varint(delta, target.size());
  const size_t start = shared_prefix_length(base, target);
  const size_t most = std::min(base.size(), target.size()) - start;
  size_t end = 0;
  for (const size_t step : {size_t{256}, size_t{1}}) {
    while (end + step <= most &&
           base.substr(base.size() - end - step, step) == target.substr(target.size() - end - step, step))
      end += step;
  }
  const Bytes changed = target.substr(start, target.size() - start - end);
  const DeltaEncoder encoder(base.substr(start, base.size() - start - end));
  append_copy(delta, 0, start);
  if ((changed.size() > longest && !encoder.resembles(changed)) ||
      !encoder.append_instructions(delta, changed, start, longest))
    return std::nullopt;
  append_copy(delta, base.size() - end, end);
  return delta;
}

}  // namespace branchly
