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
    : ArchiveWriter(out), time_(time), exact_time_("UT"), comment_(comment) {
  append_fields(exact_time_, {{2, 5}, {1, 1}, {4, std::min<uint64_t>(time_, UINT32_MAX)}});
}

// The fields that a member's header and its entry in the list have in common.
std::string ZipWriter::description(Bytes path, const Member& member) const {
  constexpr uint64_t kNameIsUtf8 = 1 << 11;
  const bool is_deflated = member.stored_size < member.size;
  std::string fields;
  append_fields(fields, {{2, 20},
                         {2, is_valid_text(path) ? kNameIsUtf8 : 0},
                         {2, is_deflated ? 8U : 0U},
                         {4, dos_time(time_)},
                         {4, member.checksum},
                         {4, member.stored_size},
                         {4, member.size},
                         {2, path.size()},
                         {2, exact_time_.size()}});
  return fields;
}

void ZipWriter::add(const ArchiveEntry& entry) {
  if (entry.path.size() > kMostInShortField)
    fail_invalid("path " + in_quotes(entry.path) + " is too long for a zip file");
  std::string stream;
  if (is_regular(entry.mode)) append_deflated(stream, entry.content);
  const bool deflated = !stream.empty() && raw_deflate(stream).size() < entry.content.size();
  const Bytes data = deflated ? raw_deflate(stream) : entry.content;

  members_.push_back({offset(), libdeflate_crc32(0, entry.content.data(), entry.content.size()),
                      static_cast<uint32_t>(data.size()), static_cast<uint32_t>(entry.content.size())});
  out()
      .append(concat("PK\3\4", description(entry.path, members_.back()), entry.path, exact_time_))
      .append(data);
  constexpr size_t kListEntry = 46;
  members_size_ = offset();
  list_size_ += kListEntry + entry.path.size() + exact_time_.size();
}

void ZipWriter::list(Bytes path, FileMode mode) {
  constexpr Bytes kMadeOnUnix = "\x14\x03";
  const Member& member = members_.at(listed_++);
  out() += concat("PK\1\2", kMadeOnUnix, description(path, member));
  append_fields(out(), {{6, 0}, {4, uint64_t{unix_mode(mode)} << 16}, {4, member.offset}});
  out().append(path).append(exact_time_);
}

void ZipWriter::finish() {
  const uint64_t start = members_size_;
  const uint64_t entries = members_.size();
  if (entries >= kMostInShortField) {
    const uint64_t record = offset();
    append_fields(
        out().append("PK\6\6"),
        {{8, 44}, {2, 45}, {2, 45}, {8, 0}, {8, entries}, {8, entries}, {8, list_size_}, {8, start}});
    append_fields(out().append("PK\6\7"), {{4, 0}, {8, record}, {4, 1}});
  }
  const uint64_t count = std::min(entries, kMostInShortField);
  append_fields(out().append("PK\5\6"),
                {{4, 0}, {2, count}, {2, count}, {4, list_size_}, {4, start}, {2, comment_.size()}});
  out() += comment_;
}

}  // namespace branchly
