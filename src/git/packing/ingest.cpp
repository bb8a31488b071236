#include "git/packing/ingest.hpp"

#include "base/error.hpp"
#include "git/object/check.hpp"
#include "git/object/hash.hpp"
#include "git/pack/compression.hpp"
#include "git/pack/entry.hpp"
#include "git/packing/indexer.hpp"
#include "git/packing/pack_builder.hpp"
#include "git/store/commit_survey.hpp"
#include "git/store/strict_check.hpp"

namespace branchly {
namespace {

// Below both of these, a pack of its own would cost every later look-up more than it saves.
constexpr uint32_t kMostLooseObjects = 100;
constexpr size_t kMostLooseBytes = 2 * kMegabyte;
// An object is seldom introduced twice, but a few kilobytes of root commits can introduce billions of paths.
constexpr uint64_t kIntroductionsPerObject = 16;

uint64_t most_introduced(const ObjectStore& store, size_t objects) {
  return store.limits().tree_paths.maximum + kIntroductionsPerObject * objects;
}

// Collects what the pack's objects name, and as what.
class Links {
 public:
  void expect(const ObjectId& id, ObjectType type, ObjectType named_by) {
    Link& link = links_[id];
    if (link.type && link.type != type) fail_type(id, type);
    link.type = type;
    link.has_owner |= named_by != ObjectType::tag;
  }

  // Commits that are missing go into `absent_commits`, if it is given.
  void check(ObjectStore& store, std::span<const IndexedEntry> entries, IdSet* absent_commits) {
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
      if (!stored && absent_commits != nullptr && link.type == ObjectType::commit) {
        absent_commits->insert(id);
        continue;
      }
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
  SpillVector<ObjectId> bare_trees(std::span<const IndexedEntry> entries) {
    SpillVector<ObjectId> trees;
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
  builder.begin(pack.entries.size());
  source.copy(start + kPackHeaderSize, pack.end, [&](Bytes piece) { builder.entries().append(piece); });
  for (IndexedEntry& entry : std::span(pack.entries).subspan(pack.own_entries)) {
    entry.offset = builder.encode(entry.id, store.read(entry.id), {}).offset;
  }
  builder.finish(pack.entries, store.storage().now(), most_introduced(store, pack.entries.size()));
}

class Ingestion {
 public:
  Ingestion(ObjectStore& store, ByteSource& source, uint64_t start)
      : store_(store), source_(source), start_(start) {}

  uint32_t run() {
    read_checked();
    const auto is_new = [&](const IndexedEntry& entry) {
      check_interrupts();
      return !store_.type_of(entry.id);
    };
    if (!left_out.empty()) {
      store_the_rest();
    } else if (!small_pack_.empty()) {
      store_loose(store_, pack_, std::move(small_pack_));
    } else if (std::any_of(pack_.entries.begin(), pack_.entries.end(), is_new)) {
      store_packed(store_, key_, source_, start_, pack_);
    }
    check_trees(store_, bare_trees_);
    strict_.finish(store_);
    return pack_.own_entries;
  }

  bool may_trail = false;
  bool may_be_cut = false;
  IdSet left_out;

 private:
  void read_checked() {
    const uint32_t count = parse_pack_header(source_.window(start_, kPackHeaderSize));
    small_pack_.resize(count <= kMostLooseObjects ? count : 0);
    size_t total = 0;
    Links links;
    const auto visit = [&](uint32_t rank, const Object& object, Bytes base) {
      check_object(
          store_.format(), object.type, object.bytes(),
          [&](const ObjectId& id, ObjectType type) {
            links.expect(id, type, object.type);
            if (may_be_cut && (type == ObjectType::commit || type == ObjectType::tag))
              children_.push_back({id, rank});
          },
          base);
      if (store_.is_strict()) strict_.require(store_.format(), object);
      store_.admit_converted(object.type, object.bytes());
      if ((total += object.content.size()) > kMostLooseBytes) small_pack_.clear();
      if (!small_pack_.empty()) {
        small_pack_[rank] = object;
      } else if (object.type == ObjectType::commit && !may_be_cut) {
        // The pack's graph is built from these next.
        store_.cache().put(ObjectCache::Key::packed(key_, rank), {object});
      }
    };
    pack_ = index_pack(store_, source_, start_, visit, may_trail);
    for (const IndexedEntry& entry : pack_.entries) store_.admit(entry.id);
    links.check(store_, pack_.entries, may_be_cut ? &left_out : nullptr);
    bare_trees_ = links.bare_trees(pack_.entries);
    leave_out_descendants();
  }

  void leave_out_descendants() {
    std::sort(children_.begin(), children_.end());
    for (size_t next = 0; next < left_out.size(); ++next) {
      check_interrupts();
      const ObjectId parent = left_out[next];
      for (auto child = std::lower_bound(children_.begin(), children_.end(), std::pair(parent, 0U));
           child != children_.end() && child->first == parent; ++child)
        left_out.insert(pack_.entries[child->second].id);
    }
  }

  // Entries cannot be copied past a gap, so the pack is read once more, and written anew.
  void store_the_rest() {
    const auto own = std::span(pack_.entries).first(pack_.own_entries);
    const auto count = std::count_if(own.begin(), own.end(),
                                     [&](const IndexedEntry& entry) { return !left_out.contains(entry.id); });
    if (count == 0) return;
    PackBuilder builder(store_, key_);
    builder.begin(count);
    SpillVector<IndexedEntry> entries;
    SpillVector<uint32_t> new_ranks(pack_.entries.size(), kNoRank);
    const auto visit = [&](uint32_t rank, const Object& object, Bytes base) {
      if (left_out.contains(own[rank].id)) return;
      const uint32_t base_rank = base.empty() ? kNoRank : new_ranks[own[rank].base];
      new_ranks[rank] = static_cast<uint32_t>(entries.size());
      entries.push_back(builder.encode(
          own[rank].id, object, {base_rank, base_rank != kNoRank ? entries[base_rank].offset : 0, base}));
    };
    index_pack(store_, source_, start_, visit, may_trail);
    builder.finish(entries, store_.storage().now(), most_introduced(store_, entries.size()));
  }

  ObjectStore& store_;
  ByteSource& source_;
  uint64_t start_;
  StorageKey key_ = store_.storage().new_key();
  PackContents pack_;
  std::vector<Object> small_pack_;
  SpillVector<ObjectId> bare_trees_;
  // A commit or tag, and the rank of one that names it.
  SpillVector<std::pair<ObjectId, uint32_t>> children_;
  StrictCheck strict_;
};

}  // namespace

uint32_t ingest_pack(ObjectStore& store, ByteSource& source, uint64_t start) {
  return Ingestion(store, source, start).run();
}

IdSet ingest_pushed_pack(ObjectStore& store, ByteSource& source, uint64_t start, bool is_from_shallow_clone) {
  Ingestion ingestion(store, source, start);
  ingestion.may_trail = true;
  ingestion.may_be_cut = is_from_shallow_clone;
  ingestion.run();
  return std::move(ingestion.left_out);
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
