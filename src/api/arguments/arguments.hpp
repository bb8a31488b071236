// A SQL function's arguments, by name. NULL means "not given": a required argument then throws `invalid`.
#pragma once

#include "base/chunk_stream.hpp"
#include "git/diff/text_rules.hpp"
#include "git/match/pathspec.hpp"
#include "pg/server/cell.hpp"
#include "pg/server/regex.hpp"
#include "repo/editing/commit.hpp"

namespace branchly::api {

// The argument names and types that the catalog gives one entry point.
struct Signatures {
  Oid function = InvalidOid;
  std::vector<std::pair<std::string, Oid>> arguments;
};

class Arguments {
 public:
  Arguments(FunctionCallInfo info, Signatures& signatures);

  // False too for an argument that the installed SQL does not declare.
  bool has(const char* name) const;
  // Of the declared type `type`.
  Datum datum(const char* name, Oid type) const;

  // Views last for the call. Text is UTF-8, except from server_text.
  Bytes text(const char* name);
  std::optional<Bytes> optional_text(const char* name) {
    return has(name) ? std::optional(text(name)) : std::nullopt;
  }
  // Of a text[]; none if it is not given.
  std::vector<std::string> texts(const char* name) const;
  Bytes server_text(const char* name) const;
  // The same, for text that goes into a row as it is.
  Bytes stored_text(const char* name) const;
  Bytes bytes(const char* name) const;
  // For an argument that one declaration has as text, and another as bytea.
  Bytes text_or_bytes(const char* name);
  bool flag(const char* name, bool otherwise = false) const;
  std::optional<bool> optional_flag(const char* name) const {
    return has(name) ? std::optional(flag(name)) : std::nullopt;
  }
  // An integer that must not be negative.
  std::optional<uint32_t> count(const char* name) const;
  // The same for a bigint that must be given.
  uint64_t size(const char* name) const;
  // From "start" and "length".
  ByteRange range() const {
    return {has("start") ? size("start") : 0, has("length") ? size("length") : UINT64_MAX};
  }
  std::optional<Instant> time(const char* name) const;
  // The position of the argument's value among `choices`, or 0 if it is not given.
  size_t choice(const char* name, std::initializer_list<Bytes> choices);

  // With "ignore_case" and "fixed_strings".
  pg::Regex pattern(const char* name) const {
    return {server_text(name), {flag("ignore_case"), flag("fixed_strings")}};
  }

  // From "ignore_whitespace" and "decode_utf16".
  TextRules text_rules();
  // From "object_format".
  std::optional<ObjectFormat> object_format();

  // Paths and ref names, which may be given as Git quotes them.
  Bytes name(const char* name);
  std::optional<Bytes> optional_name(const char* name) {
    return has(name) ? std::optional(this->name(name)) : std::nullopt;
  }
  std::vector<std::string> names(const char* name) const;
  // The root if it is not given.
  RepoPath path(const char* name);
  // From "path" and "paths".
  Pathspec pathspec() { return {path("path"), names("paths")}; }
  RefName branch(const char* argument) { return RefName::branch(name(argument)); }
  // HEAD if it is not given.
  Bytes revision(const char* argument) { return has(argument) ? name(argument) : "HEAD"; }
  ObjectId object_id(const char* name, ObjectFormat format);

  // From "expected".
  std::optional<ObjectId> expected(Repository& repo);
  // From `argument`, by default the default branch, and "expected".
  BranchTarget branch_target(Repository& repo, const char* argument);
  // From "author", "committer" and "at".
  Authorship authorship();

  FunctionCallInfo info() const { return info_; }

 private:
  int position(const char* name) const;
  Bytes keep(std::string text) { return *kept_.emplace_back(std::make_unique<std::string>(std::move(text))); }

  FunctionCallInfo info_;
  const Signatures& signatures_;
  std::vector<std::unique_ptr<std::string>> kept_;
};

// Throws `invalid` unless `hex` is a whole id.
ObjectId parse_object_id(Bytes hex, ObjectFormat format);

}  // namespace branchly::api
