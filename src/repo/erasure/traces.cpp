#include "repo/erasure/traces.hpp"

#include "git/convert/converter.hpp"
#include "git/object/hash.hpp"
#include "git/pack/stored_pack.hpp"
#include "repo/erasure/unreached.hpp"

namespace branchly {
namespace {

// It goes through the ids or through the store, whichever has fewer.
bool stores_any(ObjectStore& store, const IdSet& ids) {
  constexpr size_t kFewIds = 64;
  if (ids.size() > kFewIds) {
    const Usage usage = store.storage().usage();
    if (usage.loose_objects + usage.packed_objects < ids.size())
      return any_stored_object(store, [&](const ObjectId& id, ObjectType) { return ids.contains(id); });
  }
  return std::any_of(ids.begin(), ids.end(), [&](const ObjectId& id) {
    check_interrupts();
    return store.is_stored(id);
  });
}

}  // namespace

Traces::Traces(Repository& repo, const ErasedObjects& erased, const TextFilter& texts, const IdSet& roots)
    : repo_(repo), erased_(erased), texts_(texts), roots_(roots) {}

IdSet Traces::converted(const IdSet& ids) {
  ObjectStore& store = repo_.objects();
  // Nothing is written, so an object may outgrow the limit by its longer ids.
  Limits limits = store.limits();
  limits.object_size.maximum = UINT64_MAX;
  ObjectStore target(store.storage(), store.cache(), repo_.settings().key, other_format(store.format()),
                     limits);
  FormatConverter converter(store, target);
  converter.name_objects(std::vector(ids.begin(), ids.end()));
  IdSet new_ids;
  for (const ObjectId& id : ids) new_ids.insert(converter.new_id(id));
  return new_ids;
}

const IdSet& Traces::converted_texts() {
  if (!converted_texts_) converted_texts_ = converted(erased_.with_text);
  return *converted_texts_;
}

bool Traces::are_in(ObjectStore& other, LfsStorage& its_large_files) {
  if (std::any_of(erased_.large_files.begin(), erased_.large_files.end(),
                  [&](const ObjectId& oid) { return its_large_files.find(oid).has_value(); }))
    return true;
  if (other.format() == repo_.format()) {
    return stores_any(other, erased_.blobs) || stores_any(other, erased_.with_text) ||
           stores_any(other, erased_.first_commits);
  }
  if (!converted_blobs_) converted_blobs_ = converted(erased_.blobs);
  return stores_any(other, *converted_blobs_) || stores_any(other, converted_texts());
}

bool Traces::is_related(ObjectStore& other) {
  if (other.format() == repo_.format()) return stores_any(other, roots_);
  if (!converted_roots_) converted_roots_ = converted(roots_);
  return stores_any(other, *converted_roots_);
}

bool Traces::object_has_text(ObjectStore& other, const ObjectId& id, ObjectType type) {
  // The erasure has read these already, and are_in knows the result.
  if (type == ObjectType::blob && other.format() == repo_.format() && repo_.objects().is_stored(id))
    return false;
  const SharedBytes content = other.read(id, type);
  if (type != ObjectType::tree) return texts_.occurs_in(content.view());
  for (TreeCursor at(content.view(), other.format()); !at.done(); at.advance()) {
    if (texts_.occurs_in(at->name)) return true;
  }
  return false;
}

bool Traces::text_is_in(ObjectStore& other, LfsStorage& its_large_files) {
  const auto has_text = [&](const ObjectId& id, ObjectType type) { return object_has_text(other, id, type); };
  const auto search_once = [&](const StorageKey& pages, FunctionRef<bool()> search) {
    const auto known = searched_.find(pages);
    return known != searched_.end() ? known->second : searched_.emplace(pages, search()).first->second;
  };
  for (StoredPack* pack : std::vector(other.packs())) {
    if (search_once(pack->info().key, [&] { return any_packed_object(*pack, has_text); })) return true;
  }
  bool found = false;
  its_large_files.list({}, [&](const LfsInfo& file) {
    found = search_once(file.key, [&] { return texts_.occurs_in(*open_lfs_content(other.storage(), file)); });
    return !found;
  });
  return found || any_loose_object(other, has_text);
}

}  // namespace branchly
