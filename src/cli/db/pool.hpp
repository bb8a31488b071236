// Database connections, made on demand and lent to one request at a time.
#pragma once

#include <condition_variable>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "cli/db/connection.hpp"
#include "cli/system/clock.hpp"

namespace branchly::cli::db {

struct PoolBusy : std::runtime_error {
  PoolBusy() : std::runtime_error("every database connection is busy; try again") {}
};

class Pool {
 public:
  // Gives its connection back if that is idle, and otherwise closes it, which cancels its query.
  class Lease {
   public:
    Lease(Lease&& other) noexcept = default;
    Lease& operator=(Lease&&) = delete;
    ~Lease();

    Connection* operator->() const { return connection_.get(); }
    Connection& operator*() const { return *connection_; }
    explicit operator bool() const { return connection_ != nullptr; }
    // Whether other requests are waiting for a connection.
    bool wanted() const;

   private:
    friend class Pool;
    struct Vacate {
      void operator()(Pool* pool) const;
    };
    explicit Lease(Pool& pool) : place_(&pool) {}

    std::unique_ptr<Pool, Vacate> place_;
    std::unique_ptr<Connection> connection_;
  };

  Pool(std::string conninfo, const char* application, unsigned size, std::chrono::seconds patience);

  // A connection on which `opening` has just run; those that have died since their last use are replaced.
  // Callers are served in order. Throws PoolBusy after waiting too long, and Abandoned once `gone`.
  Lease acquire(const std::string& opening, const Gone& gone);

 private:
  Lease wait_for_place(const Gone& gone);
  std::unique_ptr<Connection> take_idle();

  const std::string conninfo_;
  const char* const application_;
  const std::chrono::seconds patience_;
  std::mutex mutex_;
  unsigned free_places_;
  std::vector<std::unique_ptr<Connection>> idle_;
  std::list<std::condition_variable> waiters_;
};

}  // namespace branchly::cli::db
