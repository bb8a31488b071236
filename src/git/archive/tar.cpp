#include <numeric>

#include "git/archive/writers.hpp"

namespace branchly {
namespace {

constexpr size_t kTarBlock = 512;
constexpr size_t kRecord = 20 * kTarBlock;
constexpr size_t kNameSize = 100;
constexpr uint64_t kLatestTime = 077777777777;

void append_field(std::string& header, Bytes text, size_t size) {
  header.append(text.substr(0, size)).append(size - std::min(size, text.size()), '\0');
}

std::string octal(uint64_t value, size_t digits) {
  std::string text(digits, '0');
  for (size_t i = digits; i-- > 0; value >>= 3) text[i] = static_cast<char>('0' + (value & 7));
  return text + '\0';
}

// The length that starts a record counts its own digits.
std::string pax_record(Bytes key, Bytes value) {
  const std::string rest = concat(" ", key, "=", value, "\n");
  size_t length = rest.size() + 1;
  while (std::to_string(length).size() + rest.size() != length) ++length;
  return std::to_string(length) + rest;
}

size_t padding(uint64_t size, size_t unit) { return (unit - size % unit) % unit; }

}  // namespace

TarWriter::TarWriter(std::string& out, uint64_t time, Bytes comment)
    : ArchiveWriter(out), time_(std::min(time, kLatestTime)) {
  if (!comment.empty()) append_member("pax_global_header", 'g', 0666, "", pax_record("comment", comment));
}

void TarWriter::append_member(Bytes name, char kind, uint32_t permissions, Bytes link, Bytes content) {
  std::string header;
  append_field(header, name, kNameSize);
  header +=
      concat(octal(permissions, 7), octal(0, 7), octal(0, 7), octal(content.size(), 11), octal(time_, 11));
  const size_t checksum_at = header.size();
  header.append(8, ' ') += kind;
  append_field(header, link, kNameSize);
  header += Bytes(
      "ustar\0"
      "00",
      8);
  append_field(header, "root", 32);
  append_field(header, "root", 32);
  header += octal(0, 7) + octal(0, 7);
  header.resize(kTarBlock);
  const uint64_t sum = std::accumulate(header.begin(), header.end(), uint64_t{0}, [](uint64_t total, char c) {
    return total + static_cast<uint8_t>(c);
  });
  out().append(header.replace(checksum_at, 8, octal(sum, 7))).append(content);
  out().append(padding(offset(), kTarBlock), '\0');
}

void TarWriter::add(const ArchiveEntry& entry) {
  const bool is_link = entry.mode == FileMode::symlink;
  std::string extended;
  if (entry.path.size() > kNameSize) extended += pax_record("path", entry.path);
  if (is_link && entry.content.size() > kNameSize) extended += pax_record("linkpath", entry.content);
  if (!extended.empty()) append_member("pax_header", 'x', 0666, "", extended);
  if (is_link) return append_member(entry.path, '2', 0777, entry.content, "");
  append_member(entry.path, is_regular(entry.mode) ? '0' : '5', entry.mode == FileMode::file ? 0664 : 0775,
                "", entry.content);
}

void TarWriter::finish() {
  out().append(2 * kTarBlock, '\0');
  out().append(padding(offset(), kRecord), '\0');
}

}  // namespace branchly
