// Signing in two steps, so that the key stays with the caller. The first stores a commit or a tag that no ref
// holds: see BranchTarget::for_signing.
#pragma once

#include "repo/refs/ref_update.hpp"

namespace branchly {

struct Verified {
  ObjectId id;
  Verdict verdict;
};
// Verifies the annotated tag that `revision` names, or else its commit. A tag that is asked for by a name is
// good only if that is the name that was signed.
Verified verify_revision(Repository& repo, Bytes revision);

// The bytes to sign. Nothing for a commit that the branch has already, as after a fast-forward.
std::optional<std::string> signing_payload(Repository& repo, const ObjectId& id, const RefName& branch);

// Adds the signature, and gives the result to `branch`, whose tip must be its first parent; or to the tag of
// its name, which must be new unless `force`. Throws `invalid` for a signature that is bad.
ObjectId sign_and_publish(Repository& repo, const ObjectId& id, Bytes signature, const RefName& branch,
                          bool force);

}  // namespace branchly
