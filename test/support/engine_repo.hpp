// A repository on the memory adapter, and ways to fill it from git.
#pragma once

#include <map>

#include "repo/core/repository.hpp"
#include "repo/transport/transfer.hpp"
#include "storage/memory_adapter.hpp"
#include "support/git.hpp"

namespace branchly::test {

// "SQLSTATE message" of the Error that `work` throws; empty if it throws none.
std::string failure_of(FunctionRef<void()> work);

// Every object that git holds.
std::map<ObjectId, Object> objects_of(const GitRepo& git);

class EngineRepo final : private RepoHost {
 public:
  explicit EngineRepo(std::optional<ObjectFormat> format, size_t cache_size = 64 * kMegabyte);

  // The repository as the current call has it open.
  Repository& repo() { return repo_ ? *repo_ : reopen(); }
  ObjectStore& store() { return repo().objects(); }
  // Starts a new call, which keeps only storage and the cache.
  Repository& reopen();

  // Each of these is a call of its own, and writes nothing if it throws.
  uint32_t unpack(Bytes pack);
  size_t unbundle(Bytes bundle, bool force = false);
  std::string exported(const ExportRequest& request = {});
  // What fsck reports, as "kind name: description".
  std::vector<std::string> problems();

  // Stores as loose objects whatever `revision` reaches and storage lacks.
  void copy_loose(const GitRepo& git, const std::string& revision = "--all");
  void copy_refs(const GitRepo& git);
  // The first of git's objects that is missing here or differs; empty if none does.
  std::string difference_from(const GitRepo& git);
  bool is_empty();

  MemoryAdapter storage;
  ObjectCache cache;
  Limits limits;
  RepoSettings settings;

 private:
  void save(const RepoSettings& saved) override { settings = saved; }
  std::string actor() override { return "tester"; }
  // Times are written as "t" and a number of microseconds.
  Instant parse_time(Bytes text) override;
  std::function<bool(Bytes)> compile_pattern(Bytes pattern) override;
  void call(FunctionRef<void()> work);

  std::optional<Repository> repo_;
};

}  // namespace branchly::test
