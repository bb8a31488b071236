#include "git/apply/content.hpp"

#include "base/charset.hpp"
#include "git/apply/hunk_applier.hpp"
#include "git/apply/patch_lines.hpp"
#include "git/object/hash.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/delta.hpp"

namespace branchly {
namespace {

// The patch may come from a repository of either format. An id that is not whole says nothing.
bool may_have_id(Bytes content, Bytes hex) {
  for (const ObjectFormat format : {ObjectFormat::sha1, ObjectFormat::sha256}) {
    if (const auto id = ObjectId::parse(hex, format))
      return *id ? hash_object(format, ObjectType::blob, content) == *id : content.empty();
  }
  return true;
}

SharedBytes decoded_binary(Bytes before, const BinaryChange& change, const Limit& size) {
  // Deflate shrinks nothing further than this.
  constexpr uint64_t kBestRatio = 1040;
  if (change.size / kBestRatio > change.deflated.size()) fail_invalid("it is shorter than it says");
  size.check(change.size);
  MemorySource source(change.deflated);
  SharedBytes data = inflate_at(source, 0, source.size(), change.size).content;
  if (change.kind == BinaryChange::Kind::literal) return data;
  size.check(delta_result_size(data.view()));
  return apply_delta(before, data.view());
}

SharedBytes patched_binary(Bytes before, const FilePatch& patch, Bytes path, const Limit& size) {
  if (!may_have_id(before, patch.old_id))
    fail_to_apply(path, "it is not the binary file that the patch was made from");
  try {
    SharedBytes after = decoded_binary(before, patch.binary, size);
    if (!may_have_id(after.view(), patch.new_id)) fail_invalid("its result does not have the stated id");
    return after;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid) throw;
    throw Error(ErrorCode::invalid,
                concat("the binary patch of ", in_quotes(path), " is damaged: ", error.what()))
        .with("path", path);
  }
}

// Whether the patch was made from the file's bytes, and not from its text without the mark.
bool knows_of_mark(const FilePatch& patch, const ByteOrderMark& mark) {
  const bool is_wide = Bytes(mark.encoding) != "UTF-8";
  return std::any_of(patch.hunks.begin(), patch.hunks.end(), [&](const PatchHunk& hunk) {
    if (is_wide) return hunk.body.find('\0') != Bytes::npos;
    for (Bytes body = hunk.body; !body.empty();) {
      const SignedLine line = take_hunk_line(body);
      if (line.sign != '+') return line.text.starts_with(mark.bytes);
    }
    return false;
  });
}

}  // namespace

void fail_to_apply(Bytes path, Bytes problem, Bytes hint) {
  throw Error(ErrorCode::conflict, concat("the patch does not apply to ", in_quotes(path), ": ", problem))
      .with("path", path)
      .hint(std::string(hint));
}

SharedBytes patched_content(Bytes before, const FilePatch& patch, Bytes path, Leniency leniency,
                            const Limit& size) {
  if (patch.binary.kind != BinaryChange::Kind::none) return patched_binary(before, patch, path, size);
  const auto apply = [&](Bytes text) { return apply_hunks(text, patch.hunks, path, leniency); };
  const auto mark = find_byte_order_mark(before);
  if (!mark || knows_of_mark(patch, *mark)) return SharedBytes(apply(before));

  const bool is_wide = Bytes(mark->encoding) != "UTF-8";
  const auto text = is_wide ? try_decode_text(before) : std::nullopt;
  if (is_wide && !text) return SharedBytes(apply(before));
  const std::string after = apply(text ? Bytes(*text) : before.substr(mark->bytes.size()));
  if (after.empty() && patch.kind == FilePatch::Kind::remove) return SharedBytes("");
  return SharedBytes(text ? encode_text(after, *mark)
                          : concat(after.starts_with(mark->bytes) ? "" : mark->bytes, after));
}

}  // namespace branchly
