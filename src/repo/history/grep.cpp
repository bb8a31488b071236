#include "repo/history/grep.hpp"

#include "base/charset.hpp"
#include "base/interrupt.hpp"
#include "git/attributes/attributes.hpp"
#include "git/diff/lines.hpp"
#include "repo/history/files.hpp"
#include "repo/naming/revision.hpp"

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

void grep(Repository& repo, const GrepRequest& request, FunctionRef<void(const GrepLine&)> visit) {
  if (request.paths.within().is_root() && is_unborn_head(repo, request.revision)) return;
  Attributes attributes(repo.objects(), resolve_tree(repo, request.revision));
  list_files(repo, request.paths, request.revision, true, [&](Bytes path, const TreeItem& item) {
    if (!is_regular(item.mode)) return;
    const SharedBytes content = repo.objects().read(item.id, ObjectType::blob);
    const auto decoded =
        find_byte_order_mark(content.view()) ? try_decode_text(content.view()) : std::nullopt;
    const Bytes text = decoded ? Bytes(*decoded) : content.view();
    if (!is_binary(text) && (text.find('\r') != Bytes::npos || request.may_match(text)) &&
        attributes.is_text(path, item.mode).value_or(true))
      grep_text(path, text, request, visit);
  });
}

}  // namespace branchly
