// The versions of a file that may have a byte-order mark.
#pragma once

#include "base/charset.hpp"
#include "git/text_merge/sides.hpp"

namespace branchly {

class MarkedTexts {
 public:
  // Borrows them.
  explicit MarkedTexts(const Trio<Bytes>& contents);
  MarkedTexts(const MarkedTexts&) = delete;
  MarkedTexts& operator=(const MarkedTexts&) = delete;

  // One that is not in the encoding that its mark names. The rest then means nothing.
  std::optional<Side> undecodable() const { return undecodable_; }
  // Those with a mark as UTF-8 without it, and the others as they are.
  const Trio<Bytes>& texts() const { return texts_; }
  // Whether `merged` is not UTF-8 though a side is, beyond ASCII.
  bool mixes_encodings(Bytes merged) const;
  // With the mark of whichever side changed it, and in that encoding. A text that is not UTF-8 stays as it
  // is.
  std::string encode(std::string merged) const;

 private:
  Trio<std::optional<ByteOrderMark>> marks_;
  Trio<std::string> decoded_;
  Trio<Bytes> texts_;
  std::optional<Side> undecodable_;
};

}  // namespace branchly
