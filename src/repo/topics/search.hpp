// From what a user calls a patch to its full name.
#pragma once

#include "repo/core/repository.hpp"

namespace branchly {

struct TopicSearch {
  // The caller's signature line: whose patches to prefer, and when "now" is.
  Bytes caller;
  // The full name of the patch being worked on, or empty.
  std::string current = {};
};

// Takes [EMAIL@[DOMAIN]/][DATE/]PATH, or a tip's ref. A deleted patch answers only to its full name. Throws
// `not_found` or `invalid`.
std::string resolve_topic(Repository& repo, Bytes spec, const TopicSearch& search);

// A line for `deps`: the branch of that name if there is one, or else a patch. A full name needs no refs.
std::string resolve_dependency(Repository& repo, Bytes spec, const TopicSearch& search);

}  // namespace branchly
