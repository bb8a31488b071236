// Where each branch and tag came from: a branch, and a version of it.
#pragma once

#include <map>

#include "repo/refs/ref_update.hpp"

namespace branchly {

// For a ref that was just created or, if a tag, moved. `revision` is what the caller named as its start.
void record_lineage(Repository& repo, const RefName& name, const ObjectId& id, Bytes revision);

// For refs that came with no start named, as pushed ones do. A branch is taken to come from the default
// branch, at the version where their first parents meet; a tag is on it if it is one of those versions.
void infer_lineage(Repository& repo, std::span<const RefUpdate> updates);

// Call before the old name is deleted. The branch's children and tags follow it.
std::optional<Lineage> rename_in_lineage(Repository& repo, const Ref& branch, const RefName& new_name);

// For a ref whose history has been rewritten, and is now at `tip`. If it has left that version behind, the
// old size of its tree stays.
void remeasure_lineage(Repository& repo, const ObjectId& tip, Lineage& lineage);

// By full name.
std::map<std::string, Lineage> read_lineage(Repository& repo, Bytes prefix);

// Each branch but the default and each tag, as the path and content of Lance's metadata file for it.
void for_each_metadata_file(Repository& repo, FunctionRef<void(Bytes path, Bytes json)> visit);

}  // namespace branchly
