#include "pg/server/encoding.hpp"

#include "base/text.hpp"
#include "pg/server/boundary.hpp"

extern "C" {
#include <catalog/namespace.h>
#include <mb/pg_wchar.h>
}

namespace branchly::pg {
namespace {

bool takes_utf8() { return GetDatabaseEncoding() == PG_UTF8 || GetDatabaseEncoding() == PG_SQL_ASCII; }

}  // namespace

bool is_server_text(Bytes utf8) { return is_valid_text(utf8) && (takes_utf8() || is_ascii(utf8)); }

std::optional<std::string> text_for_server(Bytes utf8) {
  if (is_server_text(utf8)) return std::string(utf8);
  if (!is_valid_text(utf8) || utf8.size() > INT_MAX / (MAX_CONVERSION_GROWTH + 1)) return std::nullopt;
  std::string text(utf8.size() * MAX_CONVERSION_GROWTH + 1, '\0');
  const int converted = guarded([&] {
    const Oid conversion = FindDefaultConversionProc(PG_UTF8, GetDatabaseEncoding());
    if (!OidIsValid(conversion)) return 0;
    return pg_do_encoding_conversion_buf(
        conversion, PG_UTF8, GetDatabaseEncoding(),
        reinterpret_cast<unsigned char*>(const_cast<char*>(utf8.data())), static_cast<int>(utf8.size()),
        reinterpret_cast<unsigned char*>(text.data()), static_cast<int>(text.size()), true);
  });
  if (static_cast<size_t>(converted) != utf8.size()) return std::nullopt;
  text.resize(text.find('\0'));
  return text;
}

std::string prose_for_server(Bytes utf8) {
  auto text = text_for_server(is_valid_text(utf8) ? utf8 : Bytes(escape_text(utf8)));
  return text ? std::move(*text) : escape_text(utf8, HighBytes::escape);
}

std::string name_for_server(Bytes utf8) {
  auto text = text_for_server(show_name(utf8));
  return text ? std::move(*text) : c_quote(utf8);
}

std::string text_from_server(Bytes text) {
  if (takes_utf8() || is_ascii(text)) return std::string(text);
  char* converted =
      guarded([&] { return pg_server_to_any(text.data(), static_cast<int>(text.size()), PG_UTF8); });
  if (converted == text.data()) return std::string(text);
  std::string utf8 = converted;
  pfree(converted);
  return utf8;
}

}  // namespace branchly::pg
