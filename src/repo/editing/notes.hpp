// Git's notes: text about an object, kept in the commits of a ref under refs/notes/.
#pragma once

#include "repo/editing/commit.hpp"

namespace branchly {

// From "review", "notes/review" or "refs/notes/review".
RefName notes_ref(Bytes name);

// Visits every note of that ref in order of id, or only that on `object`.
void list_notes(Repository& repo, const RefName& ref, const ObjectId& object,
                FunctionRef<void(const ObjectId& object, const ObjectId& blob)> visit);

struct NoteRequest {
  enum class IfThere : uint8_t { fail, replace, append };

  RefName ref;
  ObjectId object;
  // Gets a final newline if it lacks one. Nothing removes the note.
  std::optional<Bytes> text;
  Authorship by;
  IfThere if_there = IfThere::fail;
};

// Returns the ref's new tip. Throws `exists`, or `not_found` if there is no note to remove.
ObjectId write_note(Repository& repo, const NoteRequest& request);

}  // namespace branchly
