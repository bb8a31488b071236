// Objects, and the names and text inside them.
#include "base/charset.hpp"
#include "base/secrets.hpp"
#include "base/text.hpp"
#include "base/trace_context.hpp"
#include "base/wildcards.hpp"
#include "git/object/check.hpp"
#include "git/object/commit.hpp"
#include "git/object/path.hpp"
#include "git/object/strict.hpp"
#include "git/object/tag_headers.hpp"
#include "repo/naming/ref_name.hpp"
#include "repo/refs/rules.hpp"
#include "repo/topics/name.hpp"
#include "targets.hpp"

namespace branchly::fuzz {
namespace {

// What passes the check is read later by code that expects no failure.
bool object(ObjectFormat format, ObjectType type, Bytes content) {
  std::vector<ObjectId> checked;
  if (!accepts([&] {
        check_object(format, type, content, [&](const ObjectId& id, ObjectType) { checked.push_back(id); });
      }))
    return false;
  std::vector<ObjectId> links;
  for_each_link(format, type, content, [&](const ObjectId& id, ObjectType) { links.push_back(id); });
  require(links == checked, "the check sees every link");
  strict_problem(format, type, content);
  if (type == ObjectType::commit) {
    const CommitView commit = parse_commit(content, format);
    require(commit.tree == commit_tree(content, format), "both readers find the same tree");
    for_each_header(commit.headers, [](Bytes, Bytes value) { parse_signature(value); });
    parse_tag_headers(commit, format);
  } else if (type == ObjectType::tag) {
    parse_signature(parse_tag(content, format).tagger);
  } else {
    for (TreeCursor at(content, format); !at.done(); at.advance())
      require(find_entry(content, format, at->name) == at->item(), "each entry is found by its name");
  }
  return true;
}

// The second half is checked as a delta of the first would be.
bool changed_tree(ObjectFormat format, Bytes input) {
  const Bytes base = input.substr(0, input.size() / 2);
  const Bytes tree = input.substr(base.size());
  const auto passes = [&](Bytes content, Bytes checked) {
    return accepts([&] {
      check_object(format, ObjectType::tree, content, [](const ObjectId&, ObjectType) {}, checked);
    });
  };
  if (!passes(base, {})) return false;
  require(passes(tree, base) == passes(tree, {}), "skipping shared entries does not change the verdict");
  return true;
}

bool names(Bytes text) {
  require(read_shown_name(show_name(text)) == text, "a shown name reads back");
  require(
      is_valid_text(show_name(text)) && is_valid_text(escape_text(text)) && is_valid_text(in_quotes(text)),
      "what is shown is valid text");
  const std::string in_quotes = c_quote(text);
  Bytes rest = in_quotes;
  require(take_c_quoted(rest) == text && rest.empty(), "a quoted name reads back");
  read_shown_name(text);
  parse_decimal(text);
  from_hex(text);
  parse_traceparent(text);
  parse_topic_name(text);
  gitmodules_problem(text);
  gitattributes_problem(text);
  tidied_message(text);
  without_signature(text);
  without_secrets(text);

  require(matches_pattern(text, text), "a pattern matches its own text");
  accepts([&] { matches_pattern(full_ref_pattern(text), "refs/heads/release/1"); });
  accepts([&] { RefName::branch(text); });
  accepts([&] {
    const Signature signature(text, 7, 60);
    require(parse_signature(signature.line()).time == 7U, "a name cannot forge the time");
  });
  return accepts([&] { RepoPath::parse_file(text); });
}

bool charset(Bytes input) {
  constexpr std::array<Bytes, 5> kEncodings = {"", "LATIN1", "UTF-16LE", "SJIS", "no such"};
  bool decoded = false;
  for (const Bytes encoding : kEncodings) {
    const auto text = try_decode_text(input, encoding);
    require(!text || is_valid_text(*text), "decoded text is valid");
    decoded |= text.has_value();
  }
  return decoded;
}

}  // namespace

bool objects(Bytes input) {
  const auto [format, parser] = take_choice(input, 8);
  switch (parser) {
    case 0:
      return object(format, ObjectType::commit, input);
    case 1:
      return object(format, ObjectType::tree, input);
    case 2:
      return object(format, ObjectType::tag, input);
    case 3:
      return changed_tree(format, input);
    case 4:
      return names(input);
    case 5:
      return charset(input);
    case 6:
      return resolves(format, input);
    default:
      return names_topic(format, input);
  }
}

}  // namespace branchly::fuzz
