// Lines that are merged, HTTP requests, and the feed's cursors. Form feeds part an input's
// pieces.
#include "cli/gateway/body.hpp"
#include "cli/gateway/byte_range.hpp"
#include "cli/gateway/refusal.hpp"
#include "cli/gateway/request.hpp"
#include "git/text_merge/line_merge.hpp"
#include "git/text_merge/sides.hpp"
#include "pg/updates/feed_cursor.hpp"
#include "targets.hpp"

namespace branchly::fuzz {
namespace {

bool lines(const Trio<Bytes>& texts, const MergeOptions& options) {
  const auto [base, ours, theirs] = texts;
  LineMerger merger(options.rules.ignored);
  require(merger.merge(base, base, theirs, options).text == theirs, "a change on one side is taken whole");
  const MergedText merged = merger.merge(base, ours, theirs, options);
  require(merged.conflicts == 0 || options.favor == Favor::markers, "a favoured side leaves no conflict");
  return true;
}

bool request_head(Bytes input) {
  const auto next = [&] { return take_until(input, '\f'); };
  const Bytes method = next();
  cli::serve::RequestHead head(method, next());
  while (!input.empty()) {
    Bytes line = next();
    const Bytes name = take_until(line, ':');
    head.add_header(name, line);
    head.add_argument(name, line);
  }
  try {
    const cli::serve::Request request(head);
    require(request.repo().find_first_of(" \n'") == std::string::npos, "a repository's name is plain");
    const auto range = cli::serve::wanted_range(head, "\"a\"", [] { return 100; });
    require(!range || (range->length > 0 && range->start + range->length <= 100),
            "a range lies within its file");
    cli::serve::client_has(head, "\"a\"");
    return true;
  } catch (const cli::serve::Refusal&) {
    return false;
  }
}

bool gzip_body(Bytes input) {
  constexpr size_t kLimit = 256 << 10;
  cli::serve::SpoolSpace space(kLimit);
  cli::serve::Body body(space, true, kLimit);
  try {
    body.append(input);
    require(body.read(2 * kLimit).size() <= kLimit, "a body stays within its limit");
    return true;
  } catch (const cli::serve::Refusal&) {
    return false;
  }
}

// In hex, so that a changed byte of the input is a changed byte of the cursor.
bool feed_cursor(Bytes input) {
  std::string text;
  if (!accepts([&] { text = pg::FeedCursor::parse(to_hex(input)).format(); })) return false;
  require(pg::FeedCursor::parse(text).format() == text, "a cursor reads back");
  return true;
}

}  // namespace

bool documents(Bytes input) {
  const Choice choice = take_choice(input, 12);
  if (choice.parser == 8) return request_head(input);
  if (choice.parser == 9) return gzip_body(input);
  if (choice.parser == 10) return feed_cursor(input);
  if (choice.parser == 11) return lists_tags(choice.format, input);
  const MergeOptions options{.favor = static_cast<Favor>(choice.parser % 4),
                             .show_base = choice.format == ObjectFormat::sha256,
                             .rules = {choice.parser < 4 ? Whitespace::exact : Whitespace::change}};
  const Trio<Bytes> texts = {take_until(input, '\f'), take_until(input, '\f'), input};
  return lines(texts, options);
}

}  // namespace branchly::fuzz
