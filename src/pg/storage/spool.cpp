#include "pg/storage/spool.hpp"

#include "base/error.hpp"
#include "pg/server/settings.hpp"
#include "pg/server/temp_file.hpp"

extern "C" {
#include <access/xact.h>
}

namespace branchly::pg {
namespace {

constexpr size_t kReadSize = 128 << 10;
// Room for a push's commands beside a pack that is just within the limit.
constexpr uint64_t kFramingAllowance = 16 * kMegabyte;

struct Spool {
  std::unique_ptr<TempFile> file;
  StorageKey repo{};
  uint64_t size = 0;
  SubTransactionId last_writer = InvalidSubTransactionId;
  Fed kind = Fed::pack;
};

// Never destroyed: as the backend exits, the server closes its files first.
Spool& spool = *new Spool();

void on_transaction_event(XactEvent /*event*/, void* /*unused*/) { spool = {}; }

void on_savepoint_event(SubXactEvent event, SubTransactionId id, SubTransactionId /*parent*/,
                        void* /*unused*/) {
  if (event == SUBXACT_EVENT_ABORT_SUB && spool.last_writer >= id) spool = {};
}

void open_spool() {
  static bool registered = false;
  if (!std::exchange(registered, true)) {
    guarded([] {
      RegisterXactCallback(on_transaction_event, nullptr);
      RegisterSubXactCallback(on_savepoint_event, nullptr);
    });
  }
  if (!spool.file) spool.file = std::make_unique<TempFile>();
}

class SpoolSource final : public ByteSource {
 public:
  explicit SpoolSource(Spool taken) : spool_(std::move(taken)) {}

  uint64_t size() const override { return spool_.size; }

  Bytes window(uint64_t offset, size_t wanted) override {
    if (offset >= size()) return {};
    const uint64_t end = std::min(size(), offset + std::max<size_t>(wanted, 1));
    if (offset < start_ || end > start_ + buffer_.size()) {
      const bool continues = offset >= start_ && offset <= start_ + buffer_.size();
      start_ = offset / BLCKSZ * BLCKSZ;
      buffer_.resize(std::min(size(), std::max(end, start_ + (continues ? kReadSize : BLCKSZ))) - start_);
      spool_.file->read(start_, buffer_);
    }
    return Bytes(buffer_).substr(offset - start_);
  }

 private:
  Spool spool_;
  uint64_t start_ = 0;
  std::string buffer_;
};

}  // namespace

uint64_t spool_chunk(const StorageKey& repo, Bytes chunk, Fed kind) {
  if (spool.size > 0 && spool.repo != repo) {
    throw Error(ErrorCode::invalid, "chunks are already being fed to another repository")
        .hint("Finish one push or bundle before the next.");
  }
  // A fast-import stream is not compressed, so the limit on a push would be too tight for it.
  const Limits limits = current_limits();
  const Limit limit = kind == Fed::lfs    ? limits.lfs_size
                      : kind == Fed::pack ? limits.push_size
                                          : limits.unpacked_size;
  if (spool.size + chunk.size() > limit.maximum + (kind == Fed::lfs ? 0 : kFramingAllowance))
    limit.exceeded(spool.size + chunk.size());
  open_spool();
  spool.repo = repo;
  spool.kind = kind;
  spool.last_writer = GetCurrentSubTransactionId();
  spool.file->write(spool.size, chunk);
  return spool.size += chunk.size();
}

std::unique_ptr<ByteSource> take_spooled(const StorageKey& repo, Bytes last) {
  if (spool.size == 0) return std::make_unique<MemorySource>(last);
  spool_chunk(repo, last, spool.kind);
  return std::make_unique<SpoolSource>(std::exchange(spool, {}));
}

}  // namespace branchly::pg
