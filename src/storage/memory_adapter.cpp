#include "storage/memory_adapter.hpp"

#include <algorithm>
#include <chrono>

#include "base/error.hpp"

namespace branchly {

Instant MemoryAdapter::now() {
  const auto since_epoch = std::chrono::system_clock::now().time_since_epoch();
  static Instant last = 0;
  return last = std::max<Instant>(last + 1,
                                  std::chrono::duration_cast<std::chrono::microseconds>(since_epoch).count());
}

StorageKey MemoryAdapter::new_key() {
  // Nothing here outlives the process, so a counter is as unique as a random key.
  static uint64_t issued = 0;
  StorageKey key{};
  std::memcpy(key.data(), &++issued, sizeof issued);
  return key;
}

Usage MemoryAdapter::usage() {
  Usage usage{.loose_objects = state_.loose.size()};
  for (const auto& [id, object] : state_.loose)
    usage.loose_bytes += object.info.base ? object.content.size() : object.info.size;
  for (const PackInfo& pack : state_.packs) usage.add(pack);
  return usage;
}

void MemoryAdapter::all_or_nothing(FunctionRef<void()> work) {
  State before = state_;
  try {
    work();
  } catch (...) {
    state_ = std::move(before);
    throw;
  }
}

std::optional<LooseInfo> MemoryAdapter::find_loose(const ObjectId& id) {
  const auto object = read_loose(id);
  return object ? std::optional(object->info) : std::nullopt;
}

std::optional<LooseObject> MemoryAdapter::read_loose(const ObjectId& id) {
  const auto [first, end] = state_.loose.equal_range(id);
  const auto found = std::min_element(
      first, end, [](const auto& a, const auto& b) { return a.second.info.depth < b.second.info.depth; });
  return found == end ? std::nullopt : std::optional(found->second);
}

void MemoryAdapter::write_loose(std::span<const LooseObject> objects) {
  for (const LooseObject& object : objects) state_.loose.emplace(object.info.id, object);
}

void MemoryAdapter::list_loose(Bytes from, FunctionRef<bool(const LooseInfo&)> visit) {
  auto at = state_.loose.lower_bound(ObjectId(from));
  while (at != state_.loose.end() && visit(at->second.info)) ++at;
}

void MemoryAdapter::delete_loose(std::span<const ObjectId> ids) {
  for (const ObjectId& id : ids) state_.loose.erase(id);
}

void MemoryAdapter::write_page(const StorageKey& pack, PackPart part, uint32_t number, Bytes page) {
  state_.pages[{pack, part, number}] = SharedBytes(page);
}

void MemoryAdapter::read_pages(const StorageKey& pack, PackPart part, uint32_t first, uint32_t count,
                               FunctionRef<void(Bytes)> visit) {
  for (uint32_t i = 0; i < count; ++i) {
    const auto page = state_.pages.find({pack, part, first + i});
    if (page == state_.pages.end()) fail_damaged("a page of a pack is missing");
    visit(page->second.view());
  }
}

void MemoryAdapter::remove_pack(const StorageKey& pack) {
  std::erase_if(state_.packs, [&](const PackInfo& info) { return info.key == pack; });
  std::erase_if(state_.pages, [&](const auto& page) { return std::get<0>(page.first) == pack; });
}

std::optional<Ref> MemoryAdapter::read_ref(Bytes name) {
  const auto found = state_.refs.find(name);
  return found == state_.refs.end() ? std::nullopt : std::optional(found->second);
}

void MemoryAdapter::list_refs_after(Bytes prefix, Bytes after, FunctionRef<bool(const Ref&)> visit) {
  auto at = after < prefix ? state_.refs.lower_bound(prefix) : state_.refs.upper_bound(after);
  while (at != state_.refs.end() && at->first.starts_with(prefix) && visit(at->second)) ++at;
}

ObjectId MemoryAdapter::swap_ref(const Ref& ref, const ObjectId& expected) {
  const ObjectId held = read_ref(ref.name).value_or(Ref{}).id;
  if (held != expected) return held;
  if (!ref.id) {
    state_.refs.erase(ref.name);
    return held;
  }
  if (!held) {
    const Bytes name = ref.name;
    list_refs(concat(name, "/"), [&](const Ref& child) { fail_ref_clash(name, child.name); });
    for (size_t slash = name.find('/'); slash != Bytes::npos; slash = name.find('/', slash + 1)) {
      if (read_ref(name.substr(0, slash))) fail_ref_clash(name, name.substr(0, slash));
    }
  }
  state_.refs[ref.name] = ref;
  return held;
}

void MemoryAdapter::append_reflog(const ReflogEntry& entry) {
  state_.reflog.emplace(std::pair(entry.ref, entry.at), entry);
}

void MemoryAdapter::read_reflog(Bytes ref, Instant until, FunctionRef<bool(const ReflogEntry&)> visit) {
  for (auto at = state_.reflog.rbegin(); at != state_.reflog.rend(); ++at) {
    const ReflogEntry& entry = at->second;
    if ((ref.empty() || entry.ref == ref) && entry.at <= until && !visit(entry)) return;
  }
}

uint64_t MemoryAdapter::expire_reflog(Bytes ref, Instant until) {
  return std::erase_if(state_.reflog, [&](const auto& logged) {
    return logged.second.ref == ref && logged.second.at <= until;
  });
}

void MemoryAdapter::append_tag_log(const ReflogEntry& entry) {
  const auto is_older = [](const ReflogEntry& a, const ReflogEntry& b) { return a.at < b.at; };
  state_.tag_log.insert(std::upper_bound(state_.tag_log.begin(), state_.tag_log.end(), entry, is_older),
                        entry);
}

void MemoryAdapter::read_tag_log(Bytes ref, FunctionRef<void(const ReflogEntry&)> visit) {
  for (auto at = state_.tag_log.rbegin(); at != state_.tag_log.rend(); ++at) {
    if (at->ref == ref) visit(*at);
  }
}

void MemoryAdapter::set_lineage(Bytes ref, const std::optional<Lineage>& lineage) {
  state_.lineage.erase(std::string(ref));
  if (lineage) state_.lineage.emplace(ref, *lineage);
}

std::optional<Lineage> MemoryAdapter::find_lineage(Bytes ref) {
  const auto found = state_.lineage.find(std::string(ref));
  return found != state_.lineage.end() ? std::optional(found->second) : std::nullopt;
}

void MemoryAdapter::list_lineage(Bytes prefix, FunctionRef<void(Bytes, const Lineage&)> visit) {
  for (const auto& [ref, lineage] : state_.lineage) {
    if (ref.starts_with(prefix)) visit(ref, lineage);
  }
}

}  // namespace branchly
