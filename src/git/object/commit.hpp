// Reading and writing commit and tag objects.
#pragma once

#include <span>
#include <vector>

#include "base/function_ref.hpp"
#include "base/object_id.hpp"
#include "git/object/signature.hpp"

namespace branchly {

// Views into a commit's content.
struct CommitView {
  ObjectId tree;
  std::vector<ObjectId> parents;
  // Signature lines. Of several, the last, as `git log` shows it.
  Bytes author;
  Bytes committer;
  Bytes encoding;
  // Every header after the parents, for for_each_header.
  Bytes headers;
  Bytes message;

  // What history is ordered by: 0 if the commit has no time.
  uint64_t time() const { return parse_signature(committer).time.value_or(0); }
};

// Throws `invalid` unless the tree and parents can be read. All else may be odd or missing.
CommitView parse_commit(Bytes content BRANCHLY_BORROWED, ObjectFormat format);

// A commit as people are shown it: in UTF-8, if it names another encoding and is valid in that.
class DecodedCommit {
 public:
  DecodedCommit(SharedBytes content, ObjectFormat format);

  const CommitView* operator->() const BRANCHLY_BORROWED { return &view_; }
  // The message from its first line that is not blank, and that line.
  Bytes body() const BRANCHLY_BORROWED;
  Bytes subject() const BRANCHLY_BORROWED { return body().substr(0, body().find('\n')); }

 private:
  std::vector<SharedBytes> owned_;
  CommitView view_;
};

// For a new commit that quotes an old one: each byte that is not UTF-8 is taken for Latin-1, as Git takes it.
std::string as_utf8(Bytes text);
// Without blanks at the ends of lines, blank lines at either end, or two in a row.
std::string tidied_message(Bytes message);

// Reads no further than the tree.
ObjectId commit_tree(Bytes content, ObjectFormat format);

// Visits the first line of each header.
void for_each_header(Bytes headers, FunctionRef<void(Bytes name, Bytes value)> visit);

// Takes a header, with the lines that continue it, off the front of `from`.
Bytes take_whole_header(Bytes& from);
inline bool is_signature_header(Bytes name) { return name == "gpgsig" || name == "gpgsig-sha256"; }

// Where a note on `object` goes in a tree that has another at `old_path`. Empty for no object.
std::string note_path_like(Bytes old_path, const ObjectId& object);

struct NewCommit {
  ObjectId tree;
  std::vector<ObjectId> parents;
  Signature author;
  Signature committer;
  // Gets a final newline if it lacks one.
  Bytes message;
  // Whole header lines, written after the committer.
  Bytes extra_headers = {};
  // Except for one that is copied from another commit.
  bool message_is_verbatim = false;
};

std::string format_commit(const NewCommit& commit);

// Views into a tag's content.
struct TagView {
  ObjectId target;
  ObjectType target_type = ObjectType::commit;
  Bytes name;
  // Empty if the tag has none.
  Bytes tagger;
  Bytes message;
};

// Throws `invalid` unless the target, its type and the name can be read.
TagView parse_tag(Bytes content BRANCHLY_BORROWED, ObjectFormat format);

// The message gets a final newline if it lacks one.
std::string format_tag(const TagView& tag);

// A tag's signature runs from the last line of its message that opens one.
Bytes without_signature(Bytes message BRANCHLY_BORROWED);

}  // namespace branchly
