#include "git/rewrite/text_filter.hpp"

#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "git/rewrite/other_encodings.hpp"

namespace branchly {
namespace {

// In linear time, which the standard library's is not.
size_t find_text(Bytes content, Bytes text) {
  check_interrupts();
  const void* found =
      content.empty() ? nullptr : memmem(content.data(), content.size(), text.data(), text.size());
  return found != nullptr ? static_cast<const char*>(found) - content.data() : Bytes::npos;
}

bool has_any(Bytes content, std::span<const std::string> texts) {
  return std::any_of(texts.begin(), texts.end(),
                     [&](Bytes text) { return find_text(content, text) != Bytes::npos; });
}

}  // namespace

TextFilter::TextFilter(std::vector<std::string> texts, Bytes replacement)
    : texts_(std::move(texts)), replacement_(replacement) {
  constexpr Limit kMostTexts{nullptr, "number of texts to erase", 1000};
  constexpr Limit kLongestText{nullptr, "length of a text to erase, or of its replacement, in bytes",
                               64 << 10};
  kMostTexts.check(texts_.size());
  for (const std::string& text : texts_) {
    if (text.empty()) fail_invalid("a text to erase cannot be empty");
    longest_ = std::max(longest_, text.size());
  }
  kLongestText.check(std::max(longest_, replacement.size()));
  if (occurs_in(replacement)) fail_invalid("the replacement holds a text that is to be erased");
  wide_ = wide_spellings(texts_);
  legacy_ = legacy_spellings(texts_);
}

bool TextFilter::occurs_as_utf8_in(Bytes content) const { return has_any(content, texts_); }

bool TextFilter::occurs_in(Bytes content) const {
  if (is_empty()) return false;
  if (has_any(content, texts_)) return true;
  // A short spelling from another encoding could match valid UTF-8 by chance.
  if (is_valid_text(content)) {
    const std::vector<std::string> readings = stateful_readings(content);
    return std::any_of(readings.begin(), readings.end(), [&](Bytes text) { return has_any(text, texts_); });
  }
  if (const auto text = decode_wide_text(content)) return has_any(*text, texts_);
  // What holds a NUL byte is text in no legacy encoding.
  return has_any(content, wide_) || (content.find('\0') == Bytes::npos && has_any(content, legacy_));
}

bool TextFilter::occurs_in(ByteSource& content) const {
  for (uint64_t offset = 0; offset < content.size(); offset += kMegabyte) {
    // No spelling has more than four bytes for each byte of UTF-8.
    if (occurs_in(content.window(offset, kMegabyte + 4 * longest_))) return true;
  }
  return false;
}

std::optional<std::string> TextFilter::replaced(Bytes file, const Limit& largest) const {
  const auto mark = find_byte_order_mark(file);
  const auto text = decode_wide_text(file);
  if (!mark || !text) return with_replacement(texts_, file, largest);
  const auto changed = with_replacement(texts_, *text, largest);
  if (!changed) return std::nullopt;
  std::string encoded = encode_text(*changed, *mark);
  largest.check(encoded.size());
  return encoded;
}

std::string TextFilter::scrubbed(Bytes prose, const Limit& largest) const {
  std::string result = replaced(prose, largest).value_or(std::string(prose));
  if (!occurs_in(result)) return result;
  for (const std::string& reading : stateful_readings(result)) {
    if (auto changed = with_replacement(texts_, reading, largest)) return std::move(*changed);
  }
  for (const Spellings* spellings : {&wide_, &legacy_}) {
    if (auto changed = with_replacement(*spellings, result, largest)) result = std::move(*changed);
  }
  return result;
}

std::optional<std::string> TextFilter::with_replacement(const Spellings& spellings, Bytes content,
                                                        const Limit& largest) const {
  std::optional<std::string> result;
  for (const std::string& text : spellings) {
    Bytes rest = result ? Bytes(*result) : content;
    size_t at = find_text(rest, text);
    if (at == Bytes::npos) continue;
    std::string next;
    for (; at != Bytes::npos; at = find_text(rest, text)) {
      largest.check(next.append(rest.substr(0, at)).append(replacement_).size());
      rest.remove_prefix(at + text.size());
    }
    largest.check(next.append(rest).size());
    result = std::move(next);
  }
  return result;
}

}  // namespace branchly
