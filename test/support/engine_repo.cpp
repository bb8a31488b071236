#include "support/engine_repo.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "repo/maintenance/fsck.hpp"
#include "repo/refs/ref_update.hpp"

namespace branchly::test {
namespace {

std::vector<std::pair<ObjectId, Object>> parse_batch(Bytes batch, ObjectFormat format) {
  std::vector<std::pair<ObjectId, Object>> objects;
  while (!batch.empty()) {
    const auto id = ObjectId::parse(take_until(batch, ' '), format);
    const auto type = parse_type(take_until(batch, ' '));
    const auto size = parse_decimal(take_until(batch, '\n'));
    if (!id || !type || !size) fail_invalid("git cat-file gave an unexpected line");
    objects.emplace_back(*id, Object{*type, SharedBytes(batch.substr(0, *size))});
    batch.remove_prefix(*size + 1);
  }
  return objects;
}

}  // namespace

std::string failure_of(FunctionRef<void()> work) {
  try {
    work();
    return "";
  } catch (const Error& error) {
    return concat(sqlstate(error.code()), " ", error.what());
  }
}

std::map<ObjectId, Object> objects_of(const GitRepo& git) {
  const auto all = parse_batch(git.git_bytes({"cat-file", "--batch-all-objects", "--batch"}), git.format());
  return {all.begin(), all.end()};
}

EngineRepo::EngineRepo(std::optional<ObjectFormat> format, size_t cache_size)
    : cache(cache_size), settings{storage.new_key(), "main", format} {}

Repository& EngineRepo::reopen() {
  RepoHost& host = *this;
  return repo_.emplace(host, storage, cache, limits, settings, ObjectFormat::sha256);
}

// Patterns are the server's business; here one is plain text.
std::function<bool(Bytes)> EngineRepo::compile_pattern(Bytes pattern) {
  return [wanted = std::string(pattern)](Bytes text) { return text.find(wanted) != Bytes::npos; };
}

Instant EngineRepo::parse_time(Bytes text) {
  const auto time = take_prefix(text, "t") ? parse_decimal(text) : std::nullopt;
  if (!time) fail_invalid("invalid time");
  return static_cast<Instant>(*time);
}

void EngineRepo::call(FunctionRef<void()> work) {
  const RepoSettings before = settings;
  try {
    reopen().all_or_nothing(work);
  } catch (...) {
    settings = before;
    repo_.reset();
    throw;
  }
  repo_.reset();
}

uint32_t EngineRepo::unpack(Bytes pack) {
  MemorySource source(pack);
  uint32_t objects = 0;
  call([&] { objects = branchly::unpack(repo(), source); });
  return objects;
}

size_t EngineRepo::unbundle(Bytes bundle, bool force) {
  MemorySource source(bundle);
  size_t refs = 0;
  call([&] { refs = branchly::unbundle(repo(), source, force); });
  return refs;
}

std::string EngineRepo::exported(const ExportRequest& request) {
  std::string bytes;
  const auto stream = export_objects(reopen(), request);
  while (stream->next(bytes)) continue;
  return bytes;
}

std::vector<std::string> EngineRepo::problems() {
  std::vector<std::string> found;
  fsck(reopen(), [&](const Problem& problem) {
    found.push_back(concat(problem.kind, " ", problem.name, ": ", problem.description));
  });
  return found;
}

void EngineRepo::copy_loose(const GitRepo& git, const std::string& revision) {
  const std::string ids =
      git.git_bytes({"rev-list", "--objects", "--no-object-names", "--topo-order", "--reverse", revision});
  const auto objects = parse_batch(git.git_bytes({"cat-file", "--batch"}, ids), git.format());
  call([&] {
    std::vector<ObjectId> staged;
    for (const bool commits : {false, true}) {
      for (const auto& [id, object] : objects) {
        if ((object.type == ObjectType::commit) == commits)
          staged.push_back(store().stage(object.type, object.content));
      }
    }
    store().persist(staged);
  });
}

void EngineRepo::copy_refs(const GitRepo& git) {
  for (const std::string& line : split(git.git({"show-ref"}))) {
    Bytes name = line;
    const ObjectId id = ObjectId::parse(take_until(name, ' '), git.format()).value_or(ObjectId());
    update_ref(repo(), {RefName::parse(name), storage.read_ref(name).value_or(Ref{}).id, id, "copy"});
  }
}

std::string EngineRepo::difference_from(const GitRepo& git) {
  ObjectStore& objects = reopen().objects();
  for (const auto& [id, object] : objects_of(git)) {
    if (objects.type_of(id) != object.type) return id.hex() + " is missing, or of another type";
    if (objects.size_of(id) != object.content.size()) return id.hex() + " has another size";
    if (objects.read(id).bytes() != object.bytes()) return id.hex() + " has other content";
  }
  return "";
}

bool EngineRepo::is_empty() {
  bool has_refs = false;
  storage.list_refs("", [&](const Ref&) { has_refs = true; });
  const Usage usage = storage.usage();
  return !has_refs && usage.loose_objects == 0 && usage.packs == 0;
}

}  // namespace branchly::test
