#include "repo/naming/name_rules.hpp"

#include <clocale>
#include <cwctype>

#include "base/charset.hpp"
#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

// Unicode's classes, whatever the server's locale; ASCII's alone on a system without this locale.
bool is_in_class(char32_t c, const char* name) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return unicode != nullptr ? iswctype_l(c, wctype_l(name, unicode), unicode) != 0
                            : c < 0x80 && iswctype(c, wctype(name)) != 0;
}

// Empty if the name is not UTF-8.
std::u32string characters_of(Bytes name) {
  if (!is_valid_text(name)) return {};
  const std::string wide = encode_text(name, {"", "UTF-32BE"});
  std::u32string characters;
  for (size_t at = 0; at < wide.size(); at += 4) characters += char32_t{load_u32(wide.data() + at)};
  return characters;
}

// Git's rules already cover Lance's on empty names, slashes, dots, backslashes and ".lock".
const char* lance_problem(const Repository& repo, const RefName& name) {
  if (name.is_tag() && name.brief().find('/') != Bytes::npos) return R"(a tag's name cannot hold "/")";
  const std::u32string characters = characters_of(name.brief());
  const auto is_allowed = [](char32_t c) {
    return is_in_class(c, "alnum") || c == '.' || c == '-' || c == '_' || c == '/';
  };
  if (characters.empty() || !std::all_of(characters.begin(), characters.end(), is_allowed))
    return R"(only alphanumeric characters, ".", "-" and "_" are allowed)";
  if (name.is_branch() && name.brief() == "main" && name.full() != repo.head_ref())
    return R"("main" is reserved for the main branch)";
  return nullptr;
}

const char* bazaar_problem(const RefName& name) {
  const std::u32string characters = characters_of(name.brief());
  if (characters.empty()) return "a tag's name must be Unicode text";

  if (!is_in_class(characters.front(), "alpha")) return "a tag's name must start with a letter";
  // The C library does not count the no-break spaces.
  const auto is_space = [](char32_t c) {
    return is_in_class(c, "space") || c == 0x85 || c == 0xa0 || c == 0x2007 || c == 0x202f;
  };
  return std::any_of(characters.begin(), characters.end(), is_space) ? "a tag's name cannot hold whitespace"
                                                                     : nullptr;
}

}  // namespace

void check_name_rules(const Repository& repo, const RefName& name) {
  const NameRules rules = repo.settings().name_rules;
  const char* problem = rules == NameRules::lance && (name.is_branch() || name.is_tag())
                            ? lance_problem(repo, name)
                        : rules == NameRules::bazaar && name.is_tag() ? bazaar_problem(name)
                                                                      : nullptr;
  if (problem == nullptr) return;
  throw Error(ErrorCode::invalid, concat("invalid name for ", name.describe(), " under the ",
                                         kNameRuleNames[static_cast<size_t>(rules)], " rules: ", problem))
      .with("ref", name.full())
      .with("rule", problem);
}

}  // namespace branchly
