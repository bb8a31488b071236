#include "git/store/object_store.hpp"

#include "base/error.hpp"
#include "git/object/check.hpp"
#include "git/object/commit.hpp"
#include "git/object/hash.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/entry.hpp"
#include "git/pack/stored_pack.hpp"
#include "git/store/commit_survey.hpp"
#include "git/store/strict_check.hpp"
#include "git/store/tag_anchor.hpp"

namespace branchly {

ObjectStore::ObjectStore(StorageAdapter& storage, ObjectCache& cache, const StorageKey& repo,
                         ObjectFormat format, const Limits& limits)
    : storage_(storage), cache_(cache), repo_(repo), format_(format), limits_(limits) {}

ObjectStore::~ObjectStore() = default;

const std::vector<StoredPack*>& ObjectStore::packs() {
  if (packs_listed_) return packs_;
  std::vector<PackInfo> infos = storage_.list_packs();
  std::sort(infos.begin(), infos.end(), [](const PackInfo& a, const PackInfo& b) {
    return std::tie(b.objects, a.key) < std::tie(a.objects, b.key);
  });
  packs_.clear();
  for (const PackInfo& info : infos) {
    auto open = std::find_if(opened_.begin(), opened_.end(), [&](const auto& pack) {
      return pack->info().key == info.key && pack->info().part_sizes == info.part_sizes;
    });
    if (open == opened_.end())
      open = opened_.insert(open, std::make_unique<StoredPack>(storage_, cache_, info, format_));
    packs_.push_back(open->get());
  }
  packs_listed_ = true;
  return packs_;
}

StoredPack& ObjectStore::attach(const PackInfo& info) {
  packs();
  opened_.push_back(std::make_unique<StoredPack>(storage_, cache_, info, format_));
  packs_.insert(packs_.begin(), opened_.back().get());
  return *opened_.back();
}

PackLocation ObjectStore::locate(const ObjectId& id) {
  for (StoredPack* pack : packs()) {
    if (const uint32_t rank = pack->index().find(id); rank != kNoRank) return {pack, rank};
  }
  return {};
}

std::optional<ObjectType> ObjectStore::stored_type(const ObjectId& id) {
  if (id == empty_tree_id(format_)) return ObjectType::tree;
  if (const PackLocation at = locate(id)) return at.pack->index().extent(at.rank).type;
  const auto loose = storage_.find_loose(id);
  return loose ? std::optional(loose->type) : std::nullopt;
}

std::optional<ObjectType> ObjectStore::type_of(const ObjectId& id) {
  const Staged* staged = staged_.find(id);
  const auto type = staged != nullptr ? staged->object.info.type : stored_type(id);
  return type || lender_ == nullptr ? type : lender_->stored_type(id);
}

std::vector<ObjectId> ObjectStore::find_by_prefix(Bytes hex, size_t most) {
  const std::string lowest = from_hex(concat(hex, hex.size() % 2 == 0 ? "" : "0")).value_or("");
  IdSet found;
  const auto take = [&](const ObjectId& id) {
    if (found.size() >= most || !id.hex().starts_with(hex)) return false;
    found.insert(id);
    return true;
  };
  take(empty_tree_id(format_));
  for (StoredPack* pack : packs()) pack->index().list(lowest, take);
  storage_.list_loose(lowest, [&](const LooseInfo& loose) { return take(loose.id); });
  return {found.begin(), found.end()};
}

ObjectCache::Value ObjectStore::read_loose(const ObjectId& id) {
  if (id == empty_tree_id(format_)) return {{ObjectType::tree, SharedBytes("")}};
  auto loose = storage_.read_loose(id);
  if (!loose && lender_ != nullptr) {
    ObjectCache::Value borrowed{lender_->read(id)};
    if (borrowed.object.type == ObjectType::commit)
      std::tie(borrowed.measures, borrowed.tag_anchor) = lender_->facts(id);
    return borrowed;
  }
  if (!loose) fail_damaged("object " + id.hex() + " is missing");
  return remember(*loose, content_of(*loose));
}

ObjectCache::Value ObjectStore::remember(const LooseObject& stored, SharedBytes content) {
  const LooseInfo& info = stored.info;
  if (hash_object(format_, info.type, content.view()) != info.id)
    fail_damaged("object " + info.id.hex() + " does not match its id");
  ObjectCache::Value value{{info.type, std::move(content)}, info.measures, info.tag_anchor};
  cache_.put(ObjectCache::Key::loose(repo_, info.id), value);
  return value;
}

Object ObjectStore::read(const ObjectId& id) {
  if (const Staged* staged = staged_.find(id)) return {staged->object.info.type, staged->object.content};
  if (const auto* cached = cache_.find(ObjectCache::Key::loose(repo_, id))) return cached->object;
  const PackLocation at = locate(id);
  return at ? at.pack->read(at.rank) : read_loose(id).object;
}

SharedBytes ObjectStore::read(const ObjectId& id, ObjectType type) {
  Object object = read(id);
  if (object.type != type) {
    fail_damaged(concat("object ", id.hex(), " is a ", type_name(object.type), ", not a ", type_name(type)));
  }
  return std::move(object.content);
}

uint64_t ObjectStore::size_of(const ObjectId& id) {
  if (staged_.find(id) == nullptr && cache_.find(ObjectCache::Key::loose(repo_, id)) == nullptr) {
    if (const PackLocation at = locate(id)) return at.pack->size_of(at.rank);
    if (const auto loose = storage_.find_loose(id)) return loose->size;
  }
  return read(id).content.size();
}

std::pair<CommitMeasures, ObjectId> ObjectStore::facts(const ObjectId& commit) {
  if (const Staged* staged = staged_.find(commit))
    return {staged->object.info.measures, staged->object.info.tag_anchor};
  if (const auto* cached = cache_.find(ObjectCache::Key::loose(repo_, commit)))
    return {cached->measures, cached->tag_anchor};
  for (StoredPack* pack : packs()) {
    const uint32_t rank = pack->index().find(commit);
    PackGraph* graph = rank != kNoRank ? pack->graph() : nullptr;
    if (graph == nullptr) continue;
    const uint32_t number = graph->number_of(rank);
    return {graph->commit(number).measures, pack->commit_id(graph->tag_anchor(number))};
  }
  const ObjectCache::Value loose = read_loose(commit);
  return {loose.measures, loose.tag_anchor};
}

ObjectId ObjectStore::peel(ObjectId id) {
  for (bool is_tag = type_of(id) == ObjectType::tag; is_tag;) {
    check_interrupts();
    const SharedBytes content = read(id, ObjectType::tag);
    const TagView tag = parse_tag(content.view(), format_);
    id = tag.target;
    is_tag = tag.target_type == ObjectType::tag;
  }
  return id;
}

TreeItem ObjectStore::find_path(const ObjectId& tree, Bytes path) {
  TreeItem item{FileMode::directory, tree};
  while (!path.empty()) {
    if (!item.is_directory()) return {};
    item = find_entry(read_tree(item.id).view(), format_, take_until(path, '/'));
  }
  return item;
}

ObjectId ObjectStore::stage(ObjectType type, SharedBytes content) {
  limits_.object_size.check(content.size());
  LooseInfo info{hash_object(format_, type, content.view()), type, content.size(), {}};
  if (staged_.find(info.id) != nullptr) return info.id;
  if (type == ObjectType::commit) {
    info.measures = CommitSurveyor(*this).survey(content.view(), [&](const Introduced& added) {
      Staged* staged = staged_.find(added.item.id);
      if (staged != nullptr && !staged->replaces && added.previous.mode != FileMode::submodule)
        staged->replaces = added.previous.id;
    });
    info.tag_anchor = find_tag_anchor(*this, info.id, content.view());
  }
  staged_bytes_ += sizeof(Staged) + content.size();
  staged_[info.id] = {{info, std::move(content)}};
  return info.id;
}

void ObjectStore::persist_all() {
  persist({staged_.ids().begin(), staged_.ids().end()});
  staged_ = {};
  staged_bytes_ = 0;
}

bool ObjectStore::persist(std::span<const ObjectId> roots) {
  std::vector<LooseObject> batch;
  std::vector<Staged*> waiting;
  const auto reach = [&](const ObjectId& id, ObjectType /*type*/ = {}) {
    Staged* staged = staged_.find(id);
    if (staged != nullptr && !std::exchange(staged->stored, true)) waiting.push_back(staged);
  };
  for (const ObjectId& root : roots) reach(root);
  const Instant now = storage_.now();
  while (!waiting.empty()) {
    check_interrupts();
    LooseObject& object = waiting.back()->object;
    waiting.pop_back();
    if (stored_type(object.info.id)) continue;
    object.info.stored_at = now;
    batch.push_back(object);
    for_each_link(format_, object.info.type, object.content.view(), reach);
  }
  if (batch.empty()) return false;
  if (is_strict_) {
    StrictCheck check;
    for (const auto& [info, content] : batch) check.require(format_, {info.type, content});
    check.finish(*this);
  }
  write(std::move(batch));
  return true;
}

void ObjectStore::admit_converted(ObjectType type, Bytes content) const {
  if (gate_ && type == ObjectType::blob) gate_(hash_object(other_format(format_), type, content));
}

void ObjectStore::write(std::vector<LooseObject> objects) {
  for (const LooseObject& object : objects) {
    admit(object.info.id);
    admit_converted(object.info.type, object.content.view());
  }
  std::erase_if(objects, [&](const LooseObject& object) {
    if (object.info.type == ObjectType::commit) kLargestRow.check(object.content.size());
    if (object.content.size() > kLargestRow.maximum) write_as_pack(object);
    return object.content.size() > kLargestRow.maximum;
  });
  std::vector<LooseObject> rows = objects;
  for (LooseObject& row : rows) {
    check_interrupts();
    const Staged* staged = staged_.find(row.info.id);
    if (auto delta = staged != nullptr ? as_delta(row, staged->replaces) : std::nullopt)
      row = std::move(*delta);
  }
  storage_.write_loose(rows);
  for (const auto& [info, content] : objects)
    cache_.put(ObjectCache::Key::loose(repo_, info.id),
               {{info.type, content}, info.measures, info.tag_anchor});
}

void ObjectStore::write_as_pack(const LooseObject& object) {
  PackInfo info{.key = storage_.new_key(), .objects = 1, .stored_at = object.info.stored_at};
  std::string bytes;
  append_pack_header(bytes, 1);
  append_entry_header(bytes, {.type = object.info.type, .base_id = {}, .size = object.content.size()});
  append_deflated(bytes, object.content.view(), Effort::quick);
  PartWriter entries(storage_, info, PackPart::entries);
  entries.append(bytes);
  entries.finish();
  PartWriter index(storage_, info, PackPart::index);
  write_index(index, std::array{IndexedEntry{object.info.id, object.info.type, kNoRank, kPackHeaderSize}});
  PartWriter graph(storage_, info, PackPart::graph);
  NewGraph().write(graph, {});
  storage_.add_pack(info);
  forget_packs();
}

}  // namespace branchly
