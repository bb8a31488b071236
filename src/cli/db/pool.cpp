#include "cli/db/pool.hpp"

namespace branchly::cli::db {

Pool::Lease::~Lease() {
  if (!connection_ || !connection_->idle()) return;
  connection_->watch(nullptr);
  const std::lock_guard lock(place_->mutex_);
  place_->idle_.push_back(std::move(connection_));
}

bool Pool::Lease::wanted() const {
  const std::lock_guard lock(place_->mutex_);
  return !place_->waiters_.empty();
}

void Pool::Lease::Vacate::operator()(Pool* pool) const {
  const std::lock_guard lock(pool->mutex_);
  ++pool->free_places_;
  if (!pool->waiters_.empty()) pool->waiters_.front().notify_one();
}

Pool::Pool(std::string conninfo, const char* application, unsigned size, std::chrono::seconds patience)
    : conninfo_(std::move(conninfo)), application_(application), patience_(patience), free_places_(size) {
  idle_.reserve(size);
}

Pool::Lease Pool::acquire(const std::string& opening, const Gone& gone) {
  Lease lease = wait_for_place(gone);
  while (true) {
    lease.connection_ = take_idle();
    const bool fresh = !lease.connection_;
    if (fresh) {
      lease.connection_ = std::make_unique<Connection>(conninfo_, application_);
      lease->ignore_notices();
    }
    lease->watch(gone);
    try {
      lease->script(opening);
      return lease;
    } catch (const SqlError&) {
      if (fresh) throw;
    }
  }
}

Pool::Lease Pool::wait_for_place(const Gone& gone) {
  const auto deadline = Clock::now() + patience_;
  std::unique_lock lock(mutex_);
  const auto self = waiters_.emplace(waiters_.end());
  const auto my_turn = [&] { return free_places_ > 0 && self == waiters_.begin(); };
  while (!self->wait_for(lock, kGoneInterval, my_turn) && Clock::now() < deadline && !gone()) {
  }
  const bool served = my_turn();
  waiters_.erase(self);
  if (served) --free_places_;
  if (free_places_ > 0 && !waiters_.empty()) waiters_.front().notify_one();
  if (served) return Lease(*this);
  if (gone()) throw Abandoned();
  throw PoolBusy();
}

std::unique_ptr<Connection> Pool::take_idle() {
  const std::lock_guard lock(mutex_);
  if (idle_.empty()) return nullptr;
  // The latest used has the warmest caches.
  auto connection = std::move(idle_.back());
  idle_.pop_back();
  return connection;
}

}  // namespace branchly::cli::db
