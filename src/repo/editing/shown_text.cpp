#include "repo/editing/shown_text.hpp"

#include <bitset>
#include <map>

#include "base/error.hpp"
#include "base/interrupt.hpp"

namespace branchly {
namespace {

constexpr size_t kEscapeLength = 4;

// Passes on the text in pieces, each with the byte that it is an escape of, if it is one.
void for_each_piece(Bytes text, FunctionRef<void(Bytes, std::optional<uint8_t>)> visit) {
  while (!text.empty()) {
    check_interrupts();
    const auto byte =
        text.starts_with("\\x") && text.size() >= kEscapeLength ? from_hex(text.substr(2, 2)) : std::nullopt;
    const Bytes piece = text.substr(0, byte ? kEscapeLength : text.find('\\', 1));
    visit(piece, byte ? std::optional(byte_at(*byte, 0)) : std::nullopt);
    text.remove_prefix(piece.size());
  }
}

std::array<uint64_t, 256> count_escapes(Bytes text) {
  std::array<uint64_t, 256> counts{};
  for_each_piece(text, [&](Bytes, std::optional<uint8_t> byte) {
    if (byte) ++counts[*byte];
  });
  return counts;
}

class ShownVersions {
 public:
  ShownVersions(ObjectStore& store, const Conflict& conflict, std::string (*show)(Bytes))
      : path_(conflict.path) {
    for (const TreeItem& item :
         {conflict.base.item, conflict.ours.item, conflict.theirs.item, conflict.merged}) {
      if (!is_blob(item.mode)) continue;
      const SharedBytes bytes = store.read(item.id, ObjectType::blob);
      const Bytes shown = versions_.emplace_back(bytes, show(bytes.view())).second;
      const auto before = count_escapes(bytes.view());
      const auto after = count_escapes(shown);
      for (size_t byte = 0; byte < before.size(); ++byte) {
        if (before[byte] > 0) spelled_out_.set(byte);
        if (after[byte] > before[byte]) escaped_.set(byte);
      }
    }
    if ((escaped_ & spelled_out_).any()) index_lines();
  }

  bool has_escapes() const { return escaped_.any(); }

  void append_line(std::string& to, Bytes line) const {
    if (const auto known = lines_.find(line); known != lines_.end() && known->second) {
      to += *known->second;
      return;
    }
    for_each_piece(line, [&](Bytes piece, std::optional<uint8_t> byte) {
      if (!byte || !escaped_[*byte]) {
        to += piece;
      } else if (spelled_out_[*byte]) {
        fail_ambiguous(piece);
      } else {
        to += static_cast<char>(*byte);
      }
    });
  }

 private:
  void index_lines() {
    constexpr Limit kLines{nullptr, "number of lines with escapes in a conflict", 1'000'000};
    for (const auto& [content, text] : versions_) {
      for (Bytes bytes = content.view(), shown = text; !bytes.empty(); check_interrupts()) {
        const Bytes line = take_until(bytes, '\n');
        const Bytes shown_line = take_until(shown, '\n');
        if (shown_line.find("\\x") == Bytes::npos) continue;
        auto& known = lines_.emplace(shown_line, line).first->second;
        if (known != line) known.reset();
        kLines.check(lines_.size());
      }
    }
  }

  [[noreturn]] void fail_ambiguous(Bytes escape) const {
    throw Error(ErrorCode::invalid, concat("in the resolution of ", in_quotes(path_), ", ", escape,
                                           " may be a byte or four characters"))
        .with("path", path_)
        .hint(R"(Send it as "base64", or with its "encoding", as branchly_preview gives it.)");
  }

  Bytes path_;
  std::vector<std::pair<SharedBytes, std::string>> versions_;
  std::bitset<256> escaped_;
  std::bitset<256> spelled_out_;
  // From each line as shown to its bytes; to nothing if two lines look alike.
  std::map<Bytes, std::optional<Bytes>> lines_;
};

}  // namespace

SharedBytes restore_shown_bytes(ObjectStore& store, const Conflict& conflict, const EditedText& edited) {
  Bytes text = edited.text;
  if (text.find("\\x") == Bytes::npos) return SharedBytes(text);
  const ShownVersions versions(store, conflict, edited.show);
  if (!versions.has_escapes()) return SharedBytes(text);
  std::string bytes;
  while (!text.empty()) {
    const bool has_end = text.find('\n') != Bytes::npos;
    versions.append_line(bytes, take_until(text, '\n'));
    if (has_end) bytes += '\n';
  }
  return SharedBytes(bytes);
}

}  // namespace branchly
