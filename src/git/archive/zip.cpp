#include <libdeflate.h>

#include <ctime>

#include "base/error.hpp"
#include "base/text.hpp"
#include "git/archive/writers.hpp"
#include "git/pack/compression.hpp"

namespace branchly {
namespace {

constexpr uint64_t kMostInShortField = 0xffff;

struct Field {
  size_t width;
  uint64_t value;
};

void append_fields(std::string& out, std::initializer_list<Field> fields) {
  for (const auto& [width, value] : fields) {
    for (size_t i = 0; i < width; ++i) out += static_cast<char>(value >> (8 * i));
  }
}

// In UTC, within the years 1980 to 2107 that the format has.
uint32_t dos_time(uint64_t seconds) {
  const auto time = static_cast<std::time_t>(std::clamp<uint64_t>(seconds, 315'532'800, 4'354'819'198));
  std::tm parts{};
  gmtime_r(&time, &parts);
  return static_cast<uint32_t>(parts.tm_year - 80) << 25 |
         static_cast<uint32_t>((parts.tm_mon + 1) << 21 | parts.tm_mday << 16 | parts.tm_hour << 11 |
                               parts.tm_min << 5 | parts.tm_sec / 2);
}

uint32_t unix_mode(FileMode mode) {
  if (mode == FileMode::symlink) return 0120777;
  return is_regular(mode) ? static_cast<uint32_t>(mode) : 040755;
}

}  // namespace

ZipWriter::ZipWriter(std::string& out, uint64_t time, Bytes comment)
    : ArchiveWriter(out), time_(time), comment_(comment) {}

void ZipWriter::add(const ArchiveEntry& entry) {
  if (entry.path.size() > kMostInShortField)
    fail_invalid("path " + in_quotes(entry.path) + " is too long for a zip file");
  std::string stream;
  if (is_regular(entry.mode)) append_deflated(stream, entry.content);
  const bool deflated = !stream.empty() && raw_deflate(stream).size() < entry.content.size();
  const Bytes data = deflated ? raw_deflate(stream) : entry.content;

  std::string exact_time = "UT";
  append_fields(exact_time, {{2, 5}, {1, 1}, {4, std::min<uint64_t>(time_, UINT32_MAX)}});
  constexpr uint64_t kNameIsUtf8 = 1 << 11;
  std::string description;
  append_fields(description, {{2, 20},
                              {2, is_valid_text(entry.path) ? kNameIsUtf8 : 0},
                              {2, deflated ? 8U : 0U},
                              {4, dos_time(time_)},
                              {4, libdeflate_crc32(0, entry.content.data(), entry.content.size())},
                              {4, data.size()},
                              {4, entry.content.size()},
                              {2, entry.path.size()},
                              {2, exact_time.size()}});

  constexpr Bytes kMadeOnUnix = "\x14\x03";
  std::string record = concat("PK\1\2", kMadeOnUnix, description);
  append_fields(record, {{6, 0}, {4, uint64_t{unix_mode(entry.mode)} << 16}, {4, offset()}});
  record += entry.path + exact_time;
  directory_.insert(directory_.end(), record.begin(), record.end());
  out().append(concat("PK\3\4", description, entry.path, exact_time)).append(data);
  ++entries_;
}

void ZipWriter::finish() {
  const uint64_t start = offset();
  out().reserve(out().size() + directory_.size() + 1024);
  std::copy(directory_.begin(), directory_.end(), std::back_inserter(out()));
  if (entries_ >= kMostInShortField) {
    const uint64_t record = offset();
    append_fields(out().append("PK\6\6"), {{8, 44},
                                           {2, 45},
                                           {2, 45},
                                           {8, 0},
                                           {8, entries_},
                                           {8, entries_},
                                           {8, directory_.size()},
                                           {8, start}});
    append_fields(out().append("PK\6\7"), {{4, 0}, {8, record}, {4, 1}});
  }
  const uint64_t count = std::min(entries_, kMostInShortField);
  append_fields(out().append("PK\5\6"),
                {{4, 0}, {2, count}, {2, count}, {4, directory_.size()}, {4, start}, {2, comment_.size()}});
  out() += comment_;
}

}  // namespace branchly
