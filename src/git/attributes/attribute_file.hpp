// The lines of one .gitattributes file.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "git/match/glob.hpp"

namespace branchly {

// Written `name`, `-name`, `name=value`, or `!name` to go back to unspecified.
struct Attribute {
  enum class State : uint8_t { unspecified, set, unset, valued };

  bool is_set() const { return state == State::set; }
  bool is_unset() const { return state == State::unset; }

  State state = State::unspecified;
  Bytes value = {};
};

using Assignments = std::vector<std::pair<Bytes, Attribute>>;

class AttributeRule {
 public:
  AttributeRule(Bytes pattern, Assignments assignments);

  // `path` starts in the directory of the rule's file.
  bool matches(Bytes path, bool is_directory) const;
  const Assignments& assignments() const { return assignments_; }

 private:
  bool only_directories_;
  bool by_name_;
  // Most patterns are a name, or a star and an ending, and need no glob.
  bool is_ending_ = false;
  Bytes literal_;
  std::optional<Glob> glob_;
  Assignments assignments_;
};

// A line that Git would warn of is left out.
class AttributeFile {
 public:
  explicit AttributeFile(SharedBytes content);
  AttributeFile(const AttributeFile&) = delete;
  AttributeFile& operator=(const AttributeFile&) = delete;

  const std::vector<AttributeRule>& rules() const { return rules_; }
  // What `[attr]name` stands for; null if the file does not say.
  const Assignments* macro(Bytes name) const;

 private:
  void read_line(Bytes line);

  SharedBytes content_;
  std::deque<std::string> unquoted_;
  std::vector<AttributeRule> rules_;
  std::map<Bytes, Assignments> macros_;
};

}  // namespace branchly
