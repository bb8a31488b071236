#include "git/store/tag_anchor.hpp"

#include "base/interrupt.hpp"
#include "git/object/tag_headers.hpp"

namespace branchly {
namespace {

bool leads_to(const AnchorSource& source, const ObjectId& from, const ObjectId& to) {
  const uint64_t floor = source.generation_of(to);
  IdSet seen;
  seen.insert(from);
  for (size_t next = 0; next < seen.size() && !seen.contains(to); ++next) {
    check_interrupts();
    const ObjectId anchor = seen[next];
    if (source.generation_of(anchor) <= floor) continue;
    const SharedBytes content = source.store.read(anchor, ObjectType::commit);
    for (const ObjectId& parent : parse_commit(content.view(), source.store.format()).parents) {
      if (const ObjectId earlier = source.anchor_of(parent)) seen.insert(earlier);
    }
  }
  return seen.contains(to);
}

}  // namespace

ObjectId find_tag_anchor(const AnchorSource& source, const ObjectId& commit, bool has_headers,
                         std::span<const ObjectId> parents) {
  if (has_headers) return commit;
  ObjectId latest;
  for (const ObjectId& parent : parents) {
    const ObjectId anchor = source.anchor_of(parent);
    if (!anchor || (latest && leads_to(source, latest, anchor))) continue;
    if (latest && !leads_to(source, anchor, latest)) return commit;
    latest = anchor;
  }
  return latest;
}

ObjectId find_tag_anchor(ObjectStore& store, const ObjectId& commit, Bytes content) {
  const CommitView view = parse_commit(content, store.format());
  return find_tag_anchor({store, [&](const ObjectId& id) { return store.tag_anchor(id); },
                          [&](const ObjectId& id) { return store.measures(id).generation; }},
                         commit, has_tag_headers(view), view.parents);
}

}  // namespace branchly
