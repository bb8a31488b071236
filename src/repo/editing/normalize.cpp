#include "repo/editing/normalize.hpp"

#include "base/interrupt.hpp"
#include "git/attributes/line_ends.hpp"
#include "git/store/tree_editor.hpp"

namespace branchly {

ObjectId normalize_files(Repository& repo, std::optional<bool> asked, const ObjectId& original,
                         const ObjectId& edited, std::span<const Bytes> paths) {
  if (paths.empty() || !(asked ? *asked : repo.is_on(Switch::normalize))) return edited;
  ObjectStore& store = repo.objects();
  const auto content_of = [&](const TreeItem& item) {
    return is_regular(item.mode) ? store.read(item.id, ObjectType::blob) : SharedBytes();
  };
  Attributes attributes(store, edited);
  TreeEditor before(store, original);
  TreeEditor after(store, edited);
  for (const Bytes path : paths) {
    check_interrupts();
    const TreeItem item = after.get(path);
    const SharedBytes content = content_of(item);
    if (!has_crlf(content.view())) continue;
    if (const auto text =
            normalized(content.view(), attributes.of(path), content_of(before.get(path)).view()))
      after.set(path, {item.mode, store.stage(ObjectType::blob, *text)});
  }
  return after.write();
}

}  // namespace branchly
