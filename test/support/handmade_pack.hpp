// Packs that git would never write.
#pragma once

#include "git/object/hash.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/entry.hpp"

namespace branchly::test {

inline std::string with_checksum(std::string body, ObjectFormat format) {
  Hasher hasher(format);
  hasher.update(body);
  return body.append(hasher.finish().raw());
}

// A tree entry, with the mode spelt as given.
inline std::string tree_entry(Bytes mode, Bytes name, const ObjectId& id) {
  return concat(mode, " ", name, Bytes("\0", 1), id.raw());
}

inline std::string delta_sizes(uint64_t base, uint64_t result) {
  std::string sizes;
  append_varint(sizes, base);
  append_varint(sizes, result);
  return sizes;
}

// A delta that ignores its base and spells out a `result` of 1 to 127 bytes.
inline std::string replacing_delta(Bytes base, Bytes result) {
  return concat(delta_sizes(base.size(), result.size()), std::string(1, static_cast<char>(result.size())),
                result);
}

class HandmadePack {
 public:
  explicit HandmadePack(ObjectFormat format) : format_(format) {}

  ObjectId add(ObjectType type, Bytes content) {
    add_entry({.type = type, .base_id = {}, .size = content.size()}, content);
    return hash_object(format_, type, content);
  }
  ObjectId add_commit(const ObjectId& tree) {
    return add(
        ObjectType::commit,
        concat("tree ", tree.hex(), "\nauthor A <a@b> 1 +0000\ncommitter A <a@b> 1 +0000\n\nMessage\n"));
  }
  void add_delta(const ObjectId& base, Bytes delta) {
    add_entry({.type = {}, .base_id = base, .size = delta.size()}, delta);
  }
  void add_delta(uint64_t base_offset, Bytes delta) {
    add_entry({.type = {}, .base_distance = next_offset() - base_offset, .base_id = {}, .size = delta.size()},
              delta);
  }
  void add_entry(const EntryHeader& header, Bytes data) {
    append_entry_header(entries_, header);
    append_deflated(entries_, data);
    ++count_;
  }
  // Adds enough blobs that it is stored as a pack, not as loose objects.
  void pad() {
    for (int i = 0; i < 101; ++i) add(ObjectType::blob, "padding " + std::to_string(i));
  }

  uint64_t next_offset() const { return kPackHeaderSize + entries_.size(); }
  std::string bytes() const {
    std::string header;
    append_pack_header(header, count_);
    return with_checksum(header + entries_, format_);
  }

 private:
  ObjectFormat format_;
  std::string entries_;
  uint32_t count_ = 0;
};

}  // namespace branchly::test
