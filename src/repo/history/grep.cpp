#include "repo/history/grep.hpp"

#include "base/interrupt.hpp"
#include "git/diff/lines.hpp"

namespace branchly {
namespace {

Bytes without_return(Bytes line) { return line.substr(0, line.size() - (line.ends_with('\r') ? 1 : 0)); }

}  // namespace

Grep::Grep(Repository& repo, GrepRequest request)
    : store_(repo.objects()),
      request_(std::move(request)),
      files_(repo, request_.paths, request_.revision, true),
      attributes_(store_, files_.tree()) {}

// Passes over the files that cannot have a match. False at the end.
bool Grep::open_next_file() {
  while (files_.next()) {
    const TreeItem& item = files_.item();
    if (!is_regular(item.mode)) continue;
    at_ = {};
    content_ = {};
    content_ = as_compared(store_.read(item.id, ObjectType::blob), {.decode_utf16 = true});
    const Bytes text = content_.view();
    if (!is_binary(text) && request_.may_match(text) &&
        attributes_.is_text(files_.path(), item.mode).value_or(true)) {
      at_.unread = at_.pending = text;
      return true;
    }
  }
  return false;
}

// Reads on to a line that matches, or lies in a match's context. False at the end of the file.
bool Grep::find_next_wanted() {
  while (!at_.unread.empty()) {
    check_interrupts();
    ++at_.read;
    const Bytes whole = take_until(at_.unread, '\n');
    const Bytes line = without_return(whole);
    if (request_.matches(line) || (line.size() < whole.size() && request_.matches(whole)))
      at_.last_wanted = at_.read + request_.context;
    if (at_.read <= at_.last_wanted) return true;
  }
  return false;
}

std::optional<GrepLine> Grep::next() {
  while (at_.passed == at_.read && !find_next_wanted()) {
    at_ = {};
    if (!open_next_file()) return std::nullopt;
  }
  for (; at_.passed + 1 + request_.context < at_.read; ++at_.passed) {
    check_interrupts();
    take_until(at_.pending, '\n');
  }
  return GrepLine{files_.path(), ++at_.passed, without_return(take_until(at_.pending, '\n'))};
}

}  // namespace branchly
