#include "git/object/path.hpp"

#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// HFS+ drops these invisible characters when it compares names.
bool starts_with_ignorable(Bytes text) {
  if (text.starts_with(kUtf8Mark)) return true;
  if (text.size() < 3 || text[0] != '\xe2') return false;
  const uint8_t last = byte_at(text, 2);
  if (text[1] == '\x80') return (last >= 0x8c && last <= 0x8f) || (last >= 0xaa && last <= 0xae);
  return text[1] == '\x81' && last >= 0xaa && last <= 0xaf;
}

bool folds_on_macos(Bytes name, Bytes target) {
  while (!name.empty()) {
    if (starts_with_ignorable(name)) {
      name.remove_prefix(3);
    } else if (!target.empty() && ascii_lower(name[0]) == target[0]) {
      name.remove_prefix(1);
      target.remove_prefix(1);
    } else {
      return false;
    }
  }
  return target.empty();
}

bool equal_ignoring_case(Bytes name, Bytes lowercase) {
  return std::equal(name.begin(), name.end(), lowercase.begin(), lowercase.end(),
                    [](char a, char b) { return ascii_lower(a) == b; });
}

// Windows splits at a backslash, and drops a stream name and trailing dots and spaces from each part.
template <typename Test>
bool any_windows_part(Bytes name, Test test) {
  while (!name.empty()) {
    Bytes part = take_until(name, '\\');
    part = part.substr(0, part.find(':'));
    if (test(part.substr(0, part.find_last_not_of(". ") + 1))) return true;
  }
  return false;
}

bool is_dot_git(Bytes name) {
  return folds_on_macos(name, ".git") || any_windows_part(name, [](Bytes part) {
           return equal_ignoring_case(part, ".git") || equal_ignoring_case(part, "git~1");
         });
}

// Windows may also give it an 8.3 name: by its start, or by its hash.
bool is_spelling_of(Bytes name, Bytes file, Bytes hashed_stem) {
  const auto is_short_name = [&](Bytes part) {
    const size_t tilde = part.find('~');
    if (part.size() != 8 || tilde > 6 || !parse_decimal(part.substr(tilde + 1))) return false;
    const Bytes stem = part.substr(0, tilde);
    return equal_ignoring_case(stem, file.substr(1, 6)) ||
           equal_ignoring_case(stem, hashed_stem.substr(0, tilde));
  };
  return folds_on_macos(name, file) || any_windows_part(name, [&](Bytes part) {
           return equal_ignoring_case(part, file) || is_short_name(part);
         });
}

[[noreturn]] void fail_path(Bytes path, Bytes problem) {
  throw Error(ErrorCode::invalid, concat("invalid path ", in_quotes(path), ": ", problem))
      .with("path", path)
      .hint("Give a path from the root of the repository, such as config/app.json.");
}

}  // namespace

bool is_dot_gitmodules(Bytes name) { return is_spelling_of(name, ".gitmodules", "gi7eba"); }

bool is_dot_gitattributes(Bytes name) { return is_spelling_of(name, ".gitattributes", "gi7d29"); }

const char* link_target_problem(Bytes target) {
  constexpr size_t kLongestTarget = 4095;
  if (target.empty()) return "the target of a symbolic link cannot be empty";
  if (target.size() > kLongestTarget) return "the target of a symbolic link cannot be longer than 4095 bytes";
  return target.find('\0') != Bytes::npos ? "the target of a symbolic link cannot hold a NUL byte" : nullptr;
}

const char* entry_name_problem(Bytes name, FileMode mode) {
  if (name.empty()) return "a name is empty";
  if (name == "." || name == "..") return R"(a name is "." or "..")";
  if (name.find('/') != Bytes::npos) return "a name holds a slash";
  if (name.find('\0') != Bytes::npos) return "a name holds a NUL byte";
  if (is_dot_git(name)) return R"(a name is ".git", or a spelling of it)";
  if (mode == FileMode::symlink && is_dot_gitmodules(name)) return R"(".gitmodules" is a symbolic link)";
  return nullptr;
}

RepoPath RepoPath::parse(Bytes text) {
  RepoPath path;
  if (text.empty() || text == "." || text == "/") return path;
  path.path_ = text.substr(0, text.size() - (text.ends_with('/') ? 1 : 0));
  if (text.starts_with('/')) fail_path(text, "it starts with a slash");
  for (Bytes rest = text; !rest.empty();) {
    if (const char* problem = entry_name_problem(take_until(rest, '/'), FileMode::file))
      fail_path(text, problem);
  }
  return path;
}

RepoPath RepoPath::parse_file(Bytes text) {
  RepoPath path = parse(text);
  if (path.is_root() || text.ends_with('/')) fail_path(text, "it does not name a file");
  return path;
}

}  // namespace branchly
