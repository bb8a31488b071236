// Writing jsonb in its stored form. PostgreSQL keeps that form across versions, as pg_upgrade needs.
#pragma once

#include "pg/server/cell.hpp"

namespace branchly::api {

// Needs no text to parse and no tree of values. A container is told its size when it begins, and is then
// given exactly that many values. Keep one for many documents: it reuses its memory.
class JsonbWriter {
 public:
  // An object's keys, in jsonb's order: shorter first, then by bytes.
  class Keys {
   public:
    Keys(std::initializer_list<Bytes> names);

   private:
    friend class JsonbWriter;

    uint32_t count_;
    uint32_t names_size_ = 0;
    // How each such object starts: its header, its entries with those of the values blank, and the names.
    std::string start_;
  };

  // The most bytes that a jsonb can hold.
  static constexpr size_t kLargest = (size_t{1} << 28) - 1;

  // Starts a new document, which must be an array or an object, and makes room for its likely size.
  void clear(size_t likely_size = 0);

  void begin_array(uint32_t size);
  // The values follow in the order of the keys.
  void begin_object(const Keys& keys);
  void end();
  // `text` is in the database's encoding.
  void string(Bytes text);
  void number(uint32_t value);
  void boolean(bool value);
  void null();

  // Whether the document is past what a jsonb can hold. It is then of no use.
  bool overflowed() const;
  pg::Cell cell() BRANCHLY_BORROWED;

 private:
  struct Container {
    // Positions in the buffer.
    size_t value_start;
    size_t entries;
    size_t data_start;
    uint32_t next_entry;
  };

  char* extend(size_t size);
  char* extend_aligned(size_t size);
  void finish_value(uint32_t type, size_t start);

  std::string buffer_;
  size_t size_ = 0;
  std::vector<Container> open_;
};

}  // namespace branchly::api
