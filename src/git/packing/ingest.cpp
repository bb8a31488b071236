#include "git/packing/ingest.hpp"

#include "base/error.hpp"
#include "git/object/check.hpp"
#include "git/object/hash.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/entry.hpp"
#include "git/packing/indexer.hpp"
#include "git/packing/pack_builder.hpp"
#include "git/store/commit_survey.hpp"

namespace branchly {
namespace {

// Below both of these, a pack of its own would cost every later look-up more than it saves.
constexpr uint32_t kMostLooseObjects = 100;
constexpr size_t kMostLooseBytes = 2 * kMegabyte;
// An object is seldom introduced twice, but a few kilobytes of root commits can introduce billions of paths.
constexpr uint64_t kIntroductionsPerObject = 16;

// Collects what the pack's objects name, and as what.
class Links {
 public:
  void expect(const ObjectId& id, ObjectType type, ObjectType named_by) {
    Link& link = links_[id];
    if (link.type && link.type != type) fail_type(id, type);
    link.type = type;
    link.has_owner |= named_by != ObjectType::tag;
  }

  void check(ObjectStore& store, std::span<const IndexedEntry> entries) {
    for (const IndexedEntry& entry : entries) {
      check_interrupts();
      Link& link = links_[entry.id];
      if (link.type && link.type != entry.type) fail_type(entry.id, *link.type);
      if (std::exchange(link.in_pack, true)) {
        throw Error(ErrorCode::invalid, "malformed pack: it holds object " + entry.id.hex() + " twice")
            .with("oid", entry.id.hex());
      }
    }
    for (size_t i = 0; i < links_.size(); ++i) {
      check_interrupts();
      const Link& link = links_.values()[i];
      if (link.in_pack || !link.type) continue;
      const ObjectId& id = links_.ids()[i];
      const auto stored = store.type_of(id);
      if (!stored) {
        throw Error(ErrorCode::invalid,
                    concat("the pack is incomplete: it refers to ", type_name(*link.type), " ", id.hex(),
                           ", which is in neither the pack nor the repository"))
            .with("oid", id.hex())
            .hint("Send the history that it builds on first. A shallow clone must be deepened.");
      }
      if (stored != link.type) fail_type(id, *link.type);
    }
  }

  // Trees that are measured neither with a commit nor with a tree above them.
  std::vector<ObjectId> bare_trees(std::span<const IndexedEntry> entries) {
    std::vector<ObjectId> trees;
    for (const IndexedEntry& entry : entries) {
      if (entry.type == ObjectType::tree && !links_[entry.id].has_owner) trees.push_back(entry.id);
    }
    return trees;
  }

 private:
  struct Link {
    std::optional<ObjectType> type;
    bool in_pack = false;
    bool has_owner = false;
  };

  [[noreturn]] static void fail_type(const ObjectId& id, ObjectType type) {
    throw Error(ErrorCode::invalid, concat("malformed pack: object ", id.hex(), " is named as a ",
                                           type_name(type), " and as another type"))
        .with("oid", id.hex());
  }

  IdMap<Link> links_;
};

void check_trees(ObjectStore& store, std::span<const ObjectId> trees) {
  CommitSurveyor surveyor(store);
  for (const ObjectId& tree : trees) surveyor.check_tree(tree);
}

// Objects are measured as they are staged, so each must come after those that it names.
void store_loose(ObjectStore& store, const PackContents& pack, std::vector<Object> objects) {
  std::vector<ObjectId> staged;
  while (staged.size() < objects.size()) {
    for (Object& object : objects) {
      check_interrupts();
      bool ready = static_cast<bool>(object.content);
      if (ready && object.type == ObjectType::commit) {
        // Every tree is staged by the end of the first round.
        ready = std::none_of(objects.begin(), objects.end(), [](const Object& other) {
          return other.content && other.type == ObjectType::tree;
        });
        for_each_link(store.format(), object.type, object.bytes(), [&](const ObjectId& id, ObjectType) {
          for (size_t rank = 0; rank < objects.size(); ++rank)
            ready &= !objects[rank].content || pack.entries[rank].id != id;
        });
      }
      if (ready) staged.push_back(store.stage(object.type, std::exchange(object.content, {})));
    }
  }
  store.persist(staged);
}

// The entries go in as they came. A thin pack's bases follow them, so that a stored pack stands alone.
void store_packed(ObjectStore& store, const StorageKey& key, ByteSource& source, uint64_t start,
                  PackContents& pack) {
  PackBuilder builder(store, key);
  std::string bytes;
  append_pack_header(bytes, static_cast<uint32_t>(pack.entries.size()));
  builder.entries().append(bytes);
  source.copy(start + kPackHeaderSize, pack.end, [&](Bytes piece) { builder.entries().append(piece); });
  for (IndexedEntry& entry : std::span(pack.entries).subspan(pack.own_entries)) {
    // Frees the last base's buffer before the next is read.
    std::string().swap(bytes);
    const Object base = store.read(entry.id);
    entry.offset = builder.entries().size();
    append_entry_header(bytes, {.type = base.type, .base_id = {}, .size = base.content.size()});
    append_deflated(bytes, base.bytes());
    builder.entries().append(bytes);
  }
  builder.finish(pack.entries, store.storage().now(),
                 store.limits().tree_paths.maximum + kIntroductionsPerObject * pack.entries.size());
}

PackContents read_checked(ObjectStore& store, const StorageKey& key, ByteSource& source, uint64_t start,
                          std::vector<Object>& small_pack, std::vector<ObjectId>& bare_trees) {
  const uint32_t count = parse_pack_header(source.window(start, kPackHeaderSize));
  small_pack.resize(count <= kMostLooseObjects ? count : 0);
  size_t total = 0;
  Links links;
  PackContents pack = index_pack(store, source, start, [&](uint32_t rank, const Object& object, Bytes base) {
    check_object(
        store.format(), object.type, object.bytes(),
        [&](const ObjectId& id, ObjectType type) { links.expect(id, type, object.type); }, base);
    if ((total += object.content.size()) > kMostLooseBytes) small_pack.clear();
    if (!small_pack.empty()) {
      small_pack[rank] = object;
    } else if (object.type == ObjectType::commit) {
      // The pack's graph is built from these next.
      store.cache().put(ObjectCache::Key::packed(key, rank), {object});
    }
  });
  links.check(store, pack.entries);
  bare_trees = links.bare_trees(pack.entries);
  return pack;
}

}  // namespace

uint32_t ingest_pack(ObjectStore& store, ByteSource& source, uint64_t start) {
  const StorageKey key = store.storage().new_key();
  std::vector<Object> small_pack;
  std::vector<ObjectId> bare_trees;
  PackContents pack = read_checked(store, key, source, start, small_pack, bare_trees);
  const auto is_new = [&](const IndexedEntry& entry) {
    check_interrupts();
    return !store.type_of(entry.id);
  };
  if (!small_pack.empty()) {
    store_loose(store, pack, std::move(small_pack));
  } else if (std::any_of(pack.entries.begin(), pack.entries.end(), is_new)) {
    store_packed(store, key, source, start, pack);
  }
  check_trees(store, bare_trees);
  return pack.own_entries;
}

std::optional<ObjectFormat> detect_pack_format(ByteSource& source, uint64_t start) {
  for (const ObjectFormat format : {ObjectFormat::sha1, ObjectFormat::sha256}) {
    if (source.size() - start < id_size(format)) continue;
    const uint64_t end = source.size() - id_size(format);
    Hasher hasher(format);
    source.copy(start, end, [&](Bytes piece) { hasher.update(piece); });
    if (hasher.finish().raw() == source.window(end, id_size(format))) return format;
  }
  return std::nullopt;
}

}  // namespace branchly
