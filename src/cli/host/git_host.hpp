// A repository on a Git host: listing its refs, fetching and pushing.
#pragma once

#include "cli/host/lfs_host.hpp"
#include "cli/wire/push.hpp"

namespace branchly::cli::host {

class GitHost {
 public:
  // Borrows `access`, and makes no connection yet.
  GitHost(const RemoteUrl& url, Access& access, Patience patience);

  GitHost(const GitHost&) = delete;
  GitHost& operator=(const GitHost&) = delete;

  // The refs that match. The result lasts until the next listing.
  const wire::Listing& list(const std::vector<std::string>& patterns);
  // After a listing. Ids are in hex.
  void fetch(const std::vector<std::string>& wants, const std::vector<std::string>& haves, ByteSink pack,
             ByteSink messages);
  // Gives a refusal to each update that the host did not make. Throws `invalid`, with the remedy, if the host
  // has the other format.
  void push(std::vector<wire::Update>& updates, ByteSource& pack);

  // After a listing.
  LfsHost& lfs() { return lfs_ ? *lfs_ : lfs_.emplace(*transport_, access_, patience_); }

  // For anything that may hold the host's words.
  std::string without_credentials(std::string text) const {
    return transport_->without_credentials(std::move(text));
  }

 private:
  // A host that reads slowly meets the deadline too.
  struct Request final : ByteSource {
    explicit Request(const GitHost& owner) : host(owner) {}
    uint64_t size() const override { return payload.size(); }
    Bytes window(uint64_t offset, size_t wanted) override {
      host.patience_.check_time();
      return payload.window(offset, wanted);
    }

    const GitHost& host;
    Payload payload;
  };

  wire::Response response();
  wire::Listing greet(Service service, const std::vector<std::string>& patterns);
  void send(Bytes request);

  std::unique_ptr<Transport> transport_;
  Access& access_;
  Patience patience_;
  std::optional<LfsHost> lfs_;
  wire::Listing listing_;
  bool can_fetch_ = false;
  // The transport may read it until the next request.
  Request request_{*this};
};

}  // namespace branchly::cli::host
