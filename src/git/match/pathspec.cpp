#include "git/match/pathspec.hpp"

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

constexpr Limit kPathspecBytes{nullptr, "size of all pathspecs in bytes", 256 << 10};

[[noreturn]] void fail_pathspec(Bytes spec, Bytes problem, ErrorCode code = ErrorCode::invalid) {
  throw Error(code, concat("pathspec ", in_quotes(spec), " ", problem)).with("path", spec);
}

struct Magic {
  bool exclude = false;
  bool glob = false;
  bool icase = false;
  bool literal = false;
};

// Takes ":(word,word)" or ":!" off the front.
Magic take_magic(Bytes& rest) {
  const Bytes spec = rest;
  Magic magic;
  if (take_prefix(rest, ":(")) {
    if (rest.find(')') == Bytes::npos) fail_pathspec(spec, R"x(lacks a ")")x");
    for (Bytes words = take_until(rest, ')'); !words.empty();) {
      const Bytes word = take_until(words, ',');
      bool* flag = word == "exclude"   ? &magic.exclude
                   : word == "glob"    ? &magic.glob
                   : word == "icase"   ? &magic.icase
                   : word == "literal" ? &magic.literal
                                       : nullptr;
      if (flag != nullptr) *flag = true;
      if (word.starts_with("attr:"))
        fail_pathspec(spec, "selects by attribute, which is not supported", ErrorCode::unsupported);
      if (flag == nullptr && word != "top" && !word.empty())
        fail_pathspec(spec, "has the unknown magic " + in_quotes(word));
    }
  } else if (take_prefix(rest, ":")) {
    const Bytes signs = rest.substr(0, rest.find_first_not_of("!^/"));
    magic.exclude = signs.find_first_of("!^") != Bytes::npos;
    rest.remove_prefix(signs.size());
    take_prefix(rest, ":");
  }
  if (magic.glob && magic.literal) fail_pathspec(spec, "cannot be both glob and literal");
  return magic;
}

std::string without_dots(Bytes path, Bytes spec) {
  std::string plain;
  if (path.starts_with('/')) fail_pathspec(spec, "starts with a slash");
  while (!path.empty()) {
    const Bytes part = take_until(path, '/');
    if (part == "..") {
      if (plain.empty()) fail_pathspec(spec, "leads out of the repository");
      plain.resize(plain.find('/') == std::string::npos ? 0 : plain.rfind('/'));
    } else if (!part.empty() && part != ".") {
      plain.append(plain.empty() ? "" : "/").append(part);
    }
  }
  return plain;
}

// Whether one is the start of the other.
bool agree(Bytes a, Bytes b, bool ignore_case) {
  const size_t length = std::min(a.size(), b.size());
  return std::equal(a.begin(), a.begin() + length, b.begin(), [&](char x, char y) {
    return x == y || (ignore_case && ascii_lower(x) == ascii_lower(y));
  });
}

}  // namespace

Pathspec::Pathspec(RepoPath within, std::span<const std::string> specs) : within_(std::move(within)) {
  uint64_t size = 0;
  for (const std::string& spec : specs) size += spec.size();
  kPathspecBytes.check(size);
  for (const std::string& spec : specs) add(spec);
}

void Pathspec::add(Bytes spec) {
  if (spec.empty()) fail_pathspec(spec, R"(is empty; "." stands for everything)");
  Bytes rest = spec;
  const Magic magic = take_magic(rest);
  Item& item = (magic.exclude ? excluded_ : included_).emplace_back();
  item.text = without_dots(rest, spec);
  item.needs_directory = rest.ends_with('/') || rest.ends_with("/.") || rest.ends_with("/..");
  item.ignore_case = magic.icase;
  item.plain_length =
      magic.literal ? item.text.size() : std::min(item.text.find_first_of("*?[\\"), item.text.size());
  if (item.plain_length < item.text.size())
    item.glob.emplace(concat(item.text, item.needs_directory ? "/" : ""),
                      Glob::Options{magic.glob, magic.icase});
}

// As in Git, even a pattern also stands for the path that is spelled like it.
bool Pathspec::Item::names(Bytes path, bool is_directory) const {
  if (path.size() < text.size() || !agree(path, text, ignore_case)) return false;
  return text.empty() ||
         (path.size() == text.size() ? is_directory || !needs_directory : path[text.size()] == '/');
}

bool Pathspec::matches(Bytes file, FileMode mode) const {
  const auto is_match = [&](const Item& item) { return item.matches(file, mode); };
  return within_.covers(file) &&
         (included_.empty() || std::any_of(included_.begin(), included_.end(), is_match)) &&
         std::none_of(excluded_.begin(), excluded_.end(), is_match);
}

bool Pathspec::may_match_under(Bytes directory) const {
  Bytes rest = within_.bytes();
  if (!within_.covers(directory) && !(take_prefix(rest, directory) && rest.starts_with('/'))) return false;
  if (!has_patterns()) return true;
  const std::string start = concat(directory, "/");
  const auto may_match = [&](const Item& item) {
    return item.glob || item.text.size() > directory.size()
               ? agree(start, Bytes(item.text).substr(0, item.plain_length), item.ignore_case)
               : item.names(directory, true);
  };
  return (included_.empty() || std::any_of(included_.begin(), included_.end(), may_match)) &&
         std::none_of(excluded_.begin(), excluded_.end(),
                      [&](const Item& item) { return item.names(directory, true); });
}

std::vector<Bytes> Pathspec::roots() const {
  if (included_.empty() || !within_.is_root()) return {within_.bytes()};
  std::vector<Bytes> roots;
  for (const Item& item : included_) {
    const Bytes plain = Bytes(item.text).substr(0, item.ignore_case ? 0 : item.plain_length);
    roots.push_back(!item.glob ? plain
                               : plain.substr(0, plain.find('/') == Bytes::npos ? 0 : plain.rfind('/')));
  }
  return roots;
}

}  // namespace branchly
