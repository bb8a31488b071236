// A query's rows on their way to a client.
#pragma once

#include <atomic>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>

#include "cli/gateway/spool.hpp"
#include "cli/gateway/transaction.hpp"

namespace branchly::cli::serve {

inline constexpr int kKeepAliveMilliseconds = 1000;

// A thread of its own reads the rows at the database's pace and then commits, so a slow client costs spool
// space and no connection. Destroying it cancels the query.
class Relay {
 public:
  enum class Kind : uint8_t {
    pack,
    // Its one row is held back until the commit, and keep-alives go out meanwhile.
    push_report,
  };

  // `transaction` has a query under way. `first` is sent ahead of its further rows.
  Relay(Gateway& gateway, Transaction transaction, Bytes first, Kind kind = Kind::pack);
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;
  ~Relay();

  // Waits for up to `most` bytes; zero is the end. After the last good byte, throws what the query threw.
  size_t read(char* to, size_t most, const Gone& gone);

 private:
  void pump(Transaction transaction, Kind kind);
  void relay_report(Transaction& transaction);
  void put(Bytes bytes, const Transaction& transaction);

  std::mutex mutex_;
  std::condition_variable changed_;
  Spool spool_;
  // How much longer it may keep other requests from a connection, for lack of spool space.
  Clock::duration grace_;
  bool finished_ = false;
  std::exception_ptr failure_;
  std::atomic<bool> unwanted_ = false;
  std::thread thread_;
};

// For a query under way that gives chunks; null if it gives none. An error before the first is thrown from
// here, while the status can still tell of it.
std::unique_ptr<Relay> relay_rows(Gateway& gateway, Transaction transaction);

}  // namespace branchly::cli::serve
