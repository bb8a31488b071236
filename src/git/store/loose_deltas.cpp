// Loose objects that are stored as deltas against the versions that they replace. See docs/storage.md.
#include <cmath>

#include "base/error.hpp"
#include "git/pack/delta.hpp"
#include "git/pack/stored_pack.hpp"
#include "git/store/object_store.hpp"

namespace branchly {
namespace {

// A smaller object gains less than reading its base would cost.
constexpr size_t kSmallestLooseDelta = 512;
constexpr uint32_t kDeepestLooseDelta = 4;

// A delta against the chain's start grows with each edit. Past this, its rewrites have together cost about as
// much as one whole copy.
size_t longest_delta_from_start(size_t size) {
  return std::min(size / 2, static_cast<size_t>(24 * std::sqrt(static_cast<double>(size))));
}

}  // namespace

std::optional<LooseObject> ObjectStore::as_delta(const LooseObject& object, ObjectId base) {
  const Bytes content = object.content.view();
  if (!stores_deltas_ || content.size() < kSmallestLooseDelta) return std::nullopt;
  // Versions that are stored together, as in a rebase, all build on the last one before them.
  std::optional<LooseInfo> loose;
  for (uint32_t skipped = 0; base && !(loose = storage_.find_loose(base)) && !locate(base); ++skipped) {
    const Staged* staged = skipped < 1000 ? staged_.find(base) : nullptr;
    base = staged != nullptr ? staged->replaces : ObjectId();
  }
  if (!base) return std::nullopt;
  const bool starts_again = loose && loose->depth >= kDeepestLooseDelta;
  for (uint32_t step = 0; starts_again && loose && loose->base; ++step) {
    if (step == kDeepestLooseDelta) return std::nullopt;
    loose = storage_.find_loose(base = loose->base);
  }
  const Object old = read(base);
  const auto delta =
      old.type == object.info.type
          ? make_delta(old.bytes(), content,
                       starts_again ? longest_delta_from_start(content.size()) : content.size() / 2)
          : std::nullopt;
  if (!delta) return std::nullopt;
  LooseObject stored{object.info, SharedBytes(*delta)};
  stored.info.base = base;
  stored.info.depth = (loose ? loose->depth : 0) + 1;
  return stored;
}

SharedBytes ObjectStore::content_of(const LooseObject& stored) {
  std::vector<LooseObject> chain{stored};
  std::optional<SharedBytes> content;
  while (!content && chain.back().info.base) {
    const ObjectId base = chain.back().info.base;
    if (chain.size() > kDeepestLooseDelta)
      fail_damaged("the deltas of object " + stored.info.id.hex() + " go too deep");
    if (const auto* cached = cache_.find(ObjectCache::Key::loose(repo_, base))) {
      content = cached->object.content;
    } else if (const PackLocation at = locate(base)) {
      content = at.pack->read(at.rank).content;
    } else if (auto next = storage_.read_loose(base); !next) {
      fail_damaged(
          concat("object ", stored.info.id.hex(), " is a delta against the missing object ", base.hex()));
    } else if (next->info.base) {
      chain.push_back(std::move(*next));
    } else {
      // Later versions will need it too.
      content = remember(*next, next->content).object.content;
    }
  }
  if (!content) return stored.content;
  try {
    for (; !chain.empty(); chain.pop_back()) {
      const Bytes delta = chain.back().content.view();
      if (delta_result_size(delta) > kLargestRow.maximum) fail_invalid("it is too large");
      content = apply_delta(content->view(), delta);
    }
  } catch (const Error& error) {
    if (error.code() != ErrorCode::invalid) throw;
    fail_damaged("a delta of object " + stored.info.id.hex() + " does not fit its base");
  }
  return *content;
}

}  // namespace branchly
