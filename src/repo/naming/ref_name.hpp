#pragma once

#include <string>

#include "base/bytes.hpp"

namespace branchly {

inline constexpr Bytes kBranchPrefix = "refs/heads/";
inline constexpr Bytes kTagPrefix = "refs/tags/";

// A ref's full name, valid by Git's rules. The makers throw `invalid`, naming the rule.
class RefName {
 public:
  static RefName parse(Bytes full_name);
  // These take a short name, or a full one of the right kind.
  static RefName branch(Bytes name) { return within(kBranchPrefix, name); }
  static RefName tag(Bytes name) { return within(kTagPrefix, name); }

  const std::string& full() const { return full_; }
  bool is_branch() const { return full_.starts_with(kBranchPrefix); }
  bool is_tag() const { return full_.starts_with(kTagPrefix); }
  // A tip or a base of a patch stack.
  bool is_patch_ref() const { return full_.starts_with("refs/topbloke-"); }
  // Without "refs/heads/" or "refs/tags/".
  Bytes brief() const BRANCHLY_BORROWED;
  // For messages: branch "main", tag "v1" or ref "refs/notes/x".
  std::string describe() const;

 private:
  explicit RefName(Bytes full) : full_(full) {}
  static RefName within(Bytes prefix, Bytes name);

  std::string full_;
};

// The rule that a full name breaks, or null.
const char* ref_name_problem(Bytes full_name);

}  // namespace branchly
