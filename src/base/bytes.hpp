// Byte strings: borrowed, shared, and the integer encodings that stored formats use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <new>
#include <string>
#include <string_view>
#include <utility>

// Marks a parameter, or after a method's `const` the object itself, that the result points into. Clang then
// refuses code that keeps the result for longer; `make lint-lifetimes` runs that check.
#if __has_cpp_attribute(clang::lifetimebound)
#define BRANCHLY_BORROWED [[clang::lifetimebound]]
#else
#define BRANCHLY_BORROWED
#endif

namespace branchly {

// Borrowed bytes, in no particular encoding.
using Bytes = std::string_view;

// Immutable bytes with a reference count, in one allocation. Not for use across threads.
class SharedBytes {
 public:
  SharedBytes() = default;
  explicit SharedBytes(Bytes bytes) : SharedBytes(uninitialized(bytes.size())) {
    if (!bytes.empty()) std::memcpy(fill(), bytes.data(), bytes.size());
  }
  SharedBytes(const SharedBytes& other) noexcept : block_(other.block_) {
    if (block_ != nullptr) ++block_->owners;
  }
  SharedBytes(SharedBytes&& other) noexcept : block_(std::exchange(other.block_, nullptr)) {}
  SharedBytes& operator=(SharedBytes other) noexcept {
    std::swap(block_, other.block_);
    return *this;
  }
  ~SharedBytes() {
    if (block_ != nullptr && --block_->owners == 0) release(block_);
  }

  // The maker writes the content through fill() before sharing it.
  static SharedBytes uninitialized(size_t size) {
    SharedBytes bytes;
    bytes.block_ = new (::operator new(sizeof(Block) + size)) Block{1, size};
    return bytes;
  }
  char* fill() { return reinterpret_cast<char*>(block_ + 1); }

  Bytes view() const BRANCHLY_BORROWED {
    return block_ == nullptr ? Bytes("") : Bytes(reinterpret_cast<const char*>(block_ + 1), block_->size);
  }
  size_t size() const { return block_ == nullptr ? 0 : block_->size; }
  // False only when default-constructed; empty content is still content.
  explicit operator bool() const { return block_ != nullptr; }

 private:
  struct Block {
    size_t owners;
    size_t size;
  };
  [[gnu::noinline]] static void release(Block* block) { ::operator delete(block); }

  Block* block_ = nullptr;
};

inline uint8_t byte_at(Bytes bytes, size_t at) { return static_cast<uint8_t>(bytes[at]); }

template <size_t Width>
uint64_t load_big_endian(const char* from) {
  uint64_t value = 0;
#pragma GCC unroll 8
  for (size_t i = 0; i < Width; ++i) value = value << 8 | static_cast<uint8_t>(from[i]);
  return value;
}

inline uint32_t load_u32(const char* from) { return static_cast<uint32_t>(load_big_endian<4>(from)); }

template <size_t Width>
void append_big_endian(std::string& to, uint64_t value) {
  char bytes[Width];
  for (size_t i = 0; i < Width; ++i) bytes[i] = static_cast<char>(value >> (8 * (Width - 1 - i)));
  to.append(bytes, Width);
}

// Seven bits a byte, lowest first, the top bit set on all but the last.
inline void append_varint(std::string& to, uint64_t value) {
  for (; value >= 0x80; value >>= 7) to += static_cast<char>(value | 0x80);
  to += static_cast<char>(value);
}

// Takes a varint off the front of `from`. False if it is cut short or too long.
inline bool take_varint(Bytes& from, uint64_t& value) {
  value = 0;
  for (size_t i = 0; i < from.size() && i < 9; ++i) {
    value |= static_cast<uint64_t>(byte_at(from, i) & 0x7f) << (7 * i);
    if (byte_at(from, i) < 0x80) {
      from.remove_prefix(i + 1);
      return true;
    }
  }
  return false;
}

// Takes everything up to `separator` off the front of `from`, and the separator; all of it if there is none.
inline Bytes take_until(Bytes& from, char separator) {
  const size_t end = from.find(separator);
  const Bytes taken = from.substr(0, end);
  from.remove_prefix(end == Bytes::npos ? from.size() : end + 1);
  return taken;
}

// Takes `prefix` off the front of `from`, if it is there.
inline bool take_prefix(Bytes& from, Bytes prefix) {
  if (!from.starts_with(prefix)) return false;
  from.remove_prefix(prefix.size());
  return true;
}

inline size_t shared_prefix_length(Bytes a, Bytes b) {
  constexpr size_t kStride = 32;
  const size_t shortest = a.size() < b.size() ? a.size() : b.size();
  size_t at = 0;
  while (at + kStride <= shortest && std::memcmp(a.data() + at, b.data() + at, kStride) == 0) at += kStride;
  while (at < shortest && a[at] == b[at]) ++at;
  return at;
}

template <typename... Parts>
std::string concat(const Parts&... parts) {
  std::string joined;
  joined.reserve((Bytes(parts).size() + ...));
  (joined.append(Bytes(parts)), ...);
  return joined;
}

}  // namespace branchly
