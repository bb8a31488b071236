#include "pg/storage/spool.hpp"

#include "base/error.hpp"
#include "pg/server/boundary.hpp"
#include "pg/server/settings.hpp"

extern "C" {
#include <access/xact.h>
#include <storage/buffile.h>
#include <utils/memutils.h>
#include <utils/resowner.h>
}

namespace branchly::pg {
namespace {

constexpr size_t kReadSize = 128 << 10;
// Room for a push's commands beside a pack that is just within the limit.
constexpr uint64_t kFramingAllowance = 16 * kMegabyte;

// The file belongs to the top transaction, whose end closes it.
struct Spool {
  BufFile* file = nullptr;
  StorageKey repo{};
  uint64_t size = 0;
  SubTransactionId last_writer = InvalidSubTransactionId;
  bool is_stream = false;
};

Spool spool;

void drop_spool() {
  if (spool.file != nullptr) BufFileClose(spool.file);
  spool = {};
}

void on_transaction_event(XactEvent event, void* /*unused*/) {
  if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE) drop_spool();
  spool = {};
}

// Closing could fail while an abort is under way, so the next use or the commit does it.
void on_savepoint_event(SubXactEvent event, SubTransactionId id, SubTransactionId /*parent*/,
                        void* /*unused*/) {
  if (event == SUBXACT_EVENT_ABORT_SUB && spool.last_writer >= id) spool.size = 0;
}

void open_spool() {
  static bool registered = false;
  if (!std::exchange(registered, true)) {
    RegisterXactCallback(on_transaction_event, nullptr);
    RegisterSubXactCallback(on_savepoint_event, nullptr);
  }
  drop_spool();
  MemoryContext context = MemoryContextSwitchTo(TopTransactionContext);
  ResourceOwner owner = std::exchange(CurrentResourceOwner, TopTransactionResourceOwner);
  spool.file = BufFileCreateTemp(false);
  CurrentResourceOwner = owner;
  MemoryContextSwitchTo(context);
}

class SpoolSource final : public ByteSource {
 public:
  explicit SpoolSource(uint64_t size) : size_(size) {}

  uint64_t size() const override { return size_; }

  Bytes window(uint64_t offset, size_t wanted) override {
    if (offset >= size_) return {};
    const uint64_t end = std::min(size_, offset + std::max<size_t>(wanted, 1));
    if (offset < start_ || end > start_ + buffer_.size()) {
      const bool continues = offset >= start_ && offset <= start_ + buffer_.size();
      start_ = offset / BLCKSZ * BLCKSZ;
      buffer_.resize(std::min(size_, std::max(end, start_ + (continues ? kReadSize : BLCKSZ))) - start_);
      guarded([&] {
        if (spool.file == nullptr ||
            BufFileSeekBlock(spool.file, static_cast<int64_t>(start_ / BLCKSZ)) != 0 ||
            BufFileRead(spool.file, buffer_.data(), buffer_.size()) != buffer_.size()) {
          ereport(ERROR, errcode(ERRCODE_IO_ERROR), errmsg("could not read back the chunks that were fed"));
        }
      });
    }
    return Bytes(buffer_).substr(offset - start_);
  }

 private:
  uint64_t size_;
  uint64_t start_ = 0;
  std::string buffer_;
};

}  // namespace

uint64_t spool_chunk(const StorageKey& repo, Bytes chunk, bool is_stream) {
  if (spool.size == 0) guarded(open_spool);
  if (spool.size > 0 && spool.repo != repo) {
    throw Error(ErrorCode::invalid, "chunks are already being fed to another repository")
        .hint("Finish one push or bundle before the next.");
  }
  // A fast-import stream is not compressed, so the limit on a push would be too tight for it.
  const Limit limit = is_stream ? current_limits().unpacked_size : current_limits().push_size;
  if (spool.size + chunk.size() > limit.maximum + kFramingAllowance)
    limit.exceeded(spool.size + chunk.size());
  spool.repo = repo;
  spool.is_stream = is_stream;
  spool.last_writer = GetCurrentSubTransactionId();
  guarded([&] { BufFileWrite(spool.file, const_cast<char*>(chunk.data()), chunk.size()); });
  return spool.size += chunk.size();
}

std::unique_ptr<ByteSource> take_spooled(const StorageKey& repo, Bytes last) {
  if (spool.size == 0) return std::make_unique<MemorySource>(last);
  spool_chunk(repo, last, spool.is_stream);
  return std::make_unique<SpoolSource>(std::exchange(spool.size, 0));
}

}  // namespace branchly::pg
