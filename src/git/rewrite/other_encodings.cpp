#include "git/rewrite/other_encodings.hpp"

#include <set>

#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/interrupt.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// By iconv's names. One that the system lacks is skipped, since no file can be read in it either.
constexpr Bytes kLegacyEncodings =
    "ISO-8859-1 ISO-8859-2 ISO-8859-3 ISO-8859-4 ISO-8859-5 ISO-8859-6 ISO-8859-7 ISO-8859-8 ISO-8859-9 "
    "ISO-8859-10 ISO-8859-11 ISO-8859-13 ISO-8859-14 ISO-8859-15 ISO-8859-16 ISO_6937 "
    "CP874 CP1250 CP1251 CP1252 CP1253 CP1254 CP1255 CP1256 CP1257 CP1258 "
    "CP437 CP737 CP775 CP850 CP852 CP855 CP857 CP858 CP860 CP861 CP862 CP863 CP864 CP865 CP866 CP869 CP1125 "
    "KOI8-R KOI8-U KOI8-RU KOI8-T MACINTOSH MAC-CENTRALEUROPE MAC-CYRILLIC MAC-IS HP-ROMAN8 "
    "ARMSCII-8 GEORGIAN-PS GEORGIAN-ACADEMY PT154 RK1048 TCVN VISCII "
    "SJIS CP932 SHIFT_JISX0213 EUC-JP EUC-JP-MS EUC-JISX0213 EUC-KR UHC JOHAB "
    "EUC-CN GBK GB18030 BIG5 BIG5-HKSCS EUC-TW "
    "IBM037 IBM273 IBM277 IBM278 IBM280 IBM284 IBM285 IBM297 IBM424 IBM500 IBM870 IBM871 IBM875 IBM1025 "
    "IBM1026 IBM1047 IBM1140 IBM1141 IBM1148";

std::vector<std::string> spellings_in(Bytes encodings, std::span<const std::string> texts) {
  std::set<std::string> spellings;
  while (!encodings.empty()) {
    const Bytes encoding = take_until(encodings, ' ');
    for (const std::string& text : texts) {
      check_interrupts();
      try {
        std::string spelling = encode_text(text, encoding, "the text");
        if (!spelling.empty() && spelling != text) spellings.insert(std::move(spelling));
      } catch (const Error& error) {
        if (error.code() != ErrorCode::invalid) throw;
      }
    }
  }
  return {spellings.begin(), spellings.end()};
}

// UTF-7 writes a character outside its direct set as "+" and at least three digits of base 64, or "+" as
// "+-".
bool may_be_utf7(Bytes content) {
  for (size_t at = 0; (at = content.find('+', at)) != Bytes::npos; ++at) {
    const Bytes next = content.substr(at + 1, 3);
    if (next.starts_with('-') || (next.size() == 3 && is_made_of(next, "+/"))) return is_ascii(content);
  }
  return false;
}

}  // namespace

std::vector<std::string> wide_spellings(std::span<const std::string> texts) {
  return spellings_in("UTF-16LE UTF-16BE UTF-32LE UTF-32BE", texts);
}

std::vector<std::string> legacy_spellings(std::span<const std::string> texts) {
  return spellings_in(kLegacyEncodings, texts);
}

std::optional<std::string> decode_wide_text(Bytes content) {
  const auto mark = find_byte_order_mark(content);
  return mark && mark->bytes != kUtf8Mark ? try_decode_text(content) : std::nullopt;
}

std::vector<std::string> stateful_readings(Bytes content) {
  std::vector<std::string> readings;
  const auto read_as = [&](Bytes encoding) {
    if (auto text = try_decode_text(content, encoding)) readings.push_back(std::move(*text));
  };
  if (may_be_utf7(content)) read_as("UTF-7");
  if (content.find('\x1b') == Bytes::npos || !is_ascii(content)) return readings;
  for (const Bytes encoding : {"ISO-2022-JP-2", "ISO-2022-JP-3", "ISO-2022-KR", "ISO-2022-CN-EXT"})
    read_as(encoding);
  return readings;
}

}  // namespace branchly
