#include "cli/gateway/relay.hpp"

#include "cli/gateway/in_band.hpp"
#include "cli/gateway/refusal.hpp"

namespace branchly::cli::serve {

Relay::Relay(Gateway& gateway, Transaction transaction, Bytes first, Kind kind)
    : spool_(gateway.spool_space), grace_(gateway.timeout()) {
  spool_.append(first);
  transaction->watch([this] { return unwanted_.load(); });
  thread_ = std::thread(&Relay::pump, this, std::move(transaction), kind);
}

std::unique_ptr<Relay> relay_rows(Gateway& gateway, Transaction transaction) {
  if (const auto first = transaction->next())
    return std::make_unique<Relay>(gateway, std::move(transaction), (*first)[0]);
  transaction.commit();
  return nullptr;
}

Relay::~Relay() {
  unwanted_ = true;
  changed_.notify_all();
  thread_.join();
}

size_t Relay::read(char* to, size_t most, const Gone& gone) {
  std::unique_lock lock(mutex_);
  while (!changed_.wait_for(lock, kGoneInterval, [&] { return finished_ || !spool_.empty(); })) {
    if (gone()) throw db::Abandoned();
  }
  if (spool_.empty() && failure_) std::rethrow_exception(failure_);
  const size_t count = spool_.take(to, most);
  if (spool_.empty()) changed_.notify_all();
  return count;
}

void Relay::relay_report(Transaction& transaction) {
  const auto await_answer = [&] {
    while (!transaction->answers_within(kKeepAliveMilliseconds)) put(kKeepAlive, transaction);
  };
  std::string report;
  for (await_answer(); const auto row = transaction->next(); await_answer()) report = (*row)[0];
  if (unwanted_) throw db::Abandoned();
  transaction.commit();
  put(report, transaction);
}

void Relay::pump(Transaction transaction, Kind kind) {
  std::exception_ptr failure;
  try {
    if (kind == Kind::push_report) {
      relay_report(transaction);
    } else {
      while (const auto row = transaction->next()) put((*row)[0], transaction);
      transaction.commit();
    }
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  const std::lock_guard lock(mutex_);
  finished_ = true;
  failure_ = failure;
  changed_.notify_all();
}

void Relay::put(Bytes bytes, const Transaction& transaction) {
  std::unique_lock lock(mutex_);
  while (!unwanted_ && !spool_.append(bytes)) {
    const auto since = Clock::now();
    changed_.wait_for(lock, kGoneInterval);
    if (transaction.connection_wanted()) grace_ -= Clock::now() - since;
    if (grace_ < Clock::duration::zero()) {
      throw Refusal(Status::unavailable, "the client reads too slowly", "--spool-size is used up");
    }
  }
  if (unwanted_) throw db::Abandoned();
  changed_.notify_all();
}

}  // namespace branchly::cli::serve
