#include "git/text_merge/marked_text.hpp"

#include <algorithm>

#include "base/text.hpp"

namespace branchly {

MarkedTexts::MarkedTexts(const Trio<Bytes>& contents) : texts_(contents) {
  for (const Side side : kAllSides) {
    if (!(marks_[side] = find_byte_order_mark(contents[side]))) continue;
    auto text = try_decode_text(contents[side]);
    if (!text) undecodable_ = side;
    texts_[side] = decoded_[side] = std::move(text).value_or("");
  }
}

bool MarkedTexts::mixes_encodings(Bytes merged) const {
  return !is_valid_text(merged) && std::ranges::any_of(kBothSides, [&](Side side) {
    return marks_[side] || (!is_ascii(texts_[side]) && is_valid_text(texts_[side]));
  });
}

std::string MarkedTexts::encode(std::string merged) const {
  const auto bytes = [&](Side side) { return marks_[side] ? marks_[side]->bytes : ""; };
  const auto& mark = marks_[bytes(kOurs) == bytes(kBase) ? kTheirs : kOurs];
  return mark && is_valid_text(merged) ? encode_text(merged, *mark) : std::move(merged);
}

}  // namespace branchly
