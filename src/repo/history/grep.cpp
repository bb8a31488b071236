#include "repo/history/grep.hpp"

#include "base/interrupt.hpp"
#include "git/diff/lines.hpp"

namespace branchly {
namespace {

Bytes without_return(Bytes line) { return line.substr(0, line.size() - (line.ends_with('\r') ? 1 : 0)); }

void grep_text(Bytes path, Bytes text, const GrepRequest& request, FunctionRef<void(const GrepLine&)> visit) {
  // From the first line that has been neither given nor left behind.
  Bytes pending = text;
  uint64_t next = 1;
  uint64_t last_wanted = 0;
  for (uint64_t number = 1; !text.empty(); ++number) {
    check_interrupts();
    const Bytes whole = take_until(text, '\n');
    const Bytes line = without_return(whole);
    if (request.matches(line) || (line.size() < whole.size() && request.matches(whole)))
      last_wanted = number + request.context;
    for (; number <= last_wanted && next <= number; ++next) {
      const Bytes content = without_return(take_until(pending, '\n'));
      if (next + request.context >= number) visit({path, next, content});
    }
  }
}

}  // namespace

Grep::Grep(Repository& repo, GrepRequest request)
    : store_(repo.objects()),
      request_(std::move(request)),
      files_(repo, request_.paths, request_.revision, true),
      attributes_(store_, files_.tree()) {}

bool Grep::search_next(FunctionRef<void(const GrepLine&)> visit) {
  if (!files_.next()) return false;
  const TreeItem& item = files_.item();
  if (!is_regular(item.mode)) return true;
  const SharedBytes content = as_compared(store_.read(item.id, ObjectType::blob), {.decode_utf16 = true});
  const Bytes text = content.view();
  if (!is_binary(text) && request_.may_match(text) &&
      attributes_.is_text(files_.path(), item.mode).value_or(true))
    grep_text(files_.path(), text, request_, visit);
  return true;
}

}  // namespace branchly
