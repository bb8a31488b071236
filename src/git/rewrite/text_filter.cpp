#include "git/rewrite/text_filter.hpp"

#include "base/error.hpp"

namespace branchly {
namespace {

// In linear time, which the standard library's is not.
size_t find_text(Bytes content, Bytes text) {
  check_interrupts();
  const void* found =
      content.empty() ? nullptr : memmem(content.data(), content.size(), text.data(), text.size());
  return found != nullptr ? static_cast<const char*>(found) - content.data() : Bytes::npos;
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
}

bool TextFilter::occurs_in(Bytes content) const {
  return std::any_of(texts_.begin(), texts_.end(),
                     [&](Bytes text) { return find_text(content, text) != Bytes::npos; });
}

bool TextFilter::occurs_in(ByteSource& content) const {
  for (uint64_t offset = 0; offset < content.size(); offset += kMegabyte) {
    if (occurs_in(content.window(offset, kMegabyte + longest_))) return true;
  }
  return false;
}

std::optional<std::string> TextFilter::replaced(Bytes content, const Limit& largest) const {
  std::optional<std::string> result;
  for (const std::string& text : texts_) {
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
