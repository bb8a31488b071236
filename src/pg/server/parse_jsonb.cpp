#include "pg/server/parse_jsonb.hpp"

#include "pg/server/boundary.hpp"
#include "pg/server/call_memory.hpp"

extern "C" {
#include <utils/datum.h>
#include <utils/fmgrprotos.h>
}

namespace branchly::pg {
namespace {

// Less text than this takes too little memory to matter.
constexpr size_t kSmallText = 4096;

// In bytes. PostgreSQL gives each container room for four items, doubles that as it fills, and copies each
// scalar.
size_t memory_to_parse(Bytes text) {
  constexpr size_t kArray = 256;
  constexpr size_t kObject = 640;
  constexpr size_t kValue = 112;
  constexpr size_t kKey = 96;
  size_t total = 3 * text.size();
  bool is_in_string = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') is_in_string = !is_in_string;
    if (c == '\\') ++at;
    if (!is_in_string)
      total += c == '[' ? kArray : c == '{' ? kObject : c == ',' ? kValue : c == ':' ? kKey : 0;
  }
  return total;
}

Datum parse_here(const std::string& text) {
  Datum value = 0;
  parse_guarded([&] { value = DirectFunctionCall1(jsonb_in, CStringGetDatum(text.c_str())); });
  return value;
}

}  // namespace

Datum parse_jsonb(const std::string& text) {
  if (text.size() < kSmallText) return parse_here(text);
  CallMemory::require_room(memory_to_parse(text));
  // Only the value is kept, and not the tree.
  MemoryContext caller = CurrentMemoryContext;
  const ScratchMemory tree;
  const MemoryScope while_parsing(tree);
  const Datum value = parse_here(text);
  const MemoryScope for_the_value(caller);
  return guarded([&] { return datumCopy(value, false, -1); });
}

}  // namespace branchly::pg
