// The new form of each blob.
#include "git/rewrite/other_encodings.hpp"
#include "git/rewrite/rewriter.hpp"

namespace branchly {
namespace {

// As git filter-repo tells a binary file, which it leaves alone.
bool looks_binary(Bytes content) { return content.substr(0, 8192).find('\0') != Bytes::npos; }

}  // namespace

ObjectId HistoryRewriter::plan_blob(const ObjectId& id) {
  if (rules_.blobs.contains(id)) return removed_blobs_[id] = ObjectId();
  if (rules_.texts.is_empty()) return id;
  if (const ObjectId* known = blobs_.find(id)) return *known;
  const SharedBytes blob = store_.read(id, ObjectType::blob);
  const Bytes content = blob.view();
  inspect_(id, content);
  if (!rules_.texts.occurs_in(content)) return blobs_[id] = id;
  if (looks_binary(content) && !decode_wide_text(content)) {
    block(id,
          "the text is in this binary file, which replacing it could break; erase the blob or its path too");
    return blobs_[id] = id;
  }
  const auto replaced = rules_.texts.replaced(content, store_.limits().object_size);
  if (replaced && !rules_.texts.occurs_in(*replaced))
    return blobs_[id] = removed_blobs_[id] = add_recipe({id, ObjectType::blob}, *replaced);
  block(id, replaced && (rules_.texts.occurs_as_utf8_in(*replaced) || decode_wide_text(*replaced))
                ? "the replacement forms the text again in this file; choose another"
                : "the text is in this file in an encoding that the file does not declare; erase the blob or "
                  "its path too");
  return blobs_[id] = id;
}

}  // namespace branchly
