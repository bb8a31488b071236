// A streaming replica, lent to a request only once it shows all that the primary had committed.
#pragma once

#include <atomic>
#include <optional>
#include <string>

#include "cli/db/pool.hpp"

namespace branchly::cli::serve {

class Replica {
 public:
  // It need not be running yet.
  Replica(std::string conninfo, unsigned pool_size);

  // As db::Pool::acquire, or nothing if the replica lags, is busy or away, or does not follow `primary`.
  // Throws if the primary cannot be asked: a push or a revoked token might then be missing.
  std::optional<db::Pool::Lease> acquire_caught_up(db::Pool& primary, const std::string& opening,
                                                   const Gone& gone);

 private:
  void set_aside(const std::string& reason);

  db::Pool pool_;
  // When to try again after a failure, so that not every request pays for finding it. Zero while all is well.
  std::atomic<Clock::time_point> retry_at_{};
};

}  // namespace branchly::cli::serve
