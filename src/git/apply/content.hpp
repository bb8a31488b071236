// What a patch makes of one file's bytes.
#pragma once

#include "git/apply/patch.hpp"

namespace branchly {

struct Leniency {
  // As PatchOptions::recount: a hunk that fits nowhere by Git's rules may take the one place where its lines
  // are.
  bool places = false;
  // A hunk that fits nowhere may take a place whose lines end otherwise. Its new lines then end as those do.
  bool line_ends = false;
};

// Throws `conflict` if the patch does not fit, naming `path` and the hunk; or `invalid`, or `limit`.
SharedBytes patched_content(Bytes before, const FilePatch& patch, Bytes path, Leniency leniency,
                            const Limit& size);

// Throws `conflict`.
[[noreturn]] void fail_to_apply(Bytes path, Bytes problem, Bytes hint = {});

}  // namespace branchly
