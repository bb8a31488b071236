#include "cli/host/git_host.hpp"

#include "base/error.hpp"
#include "cli/wire/fetch.hpp"

namespace branchly::cli::host {

GitHost::GitHost(const RemoteUrl& url, Access& access, Patience patience)
    : transport_((url.scheme == RemoteUrl::Scheme::ssh ? make_ssh_transport : make_http_transport)(
          url, access, patience.for_silence)),
      access_(access),
      patience_(patience) {}

wire::Response GitHost::response() {
  return wire::Response([this] {
    patience_.check_time();
    return transport_->receive();
  });
}

wire::Listing GitHost::greet(Service service, const std::vector<std::string>& patterns) {
  transport_->open(service);
  can_fetch_ = service == Service::upload_pack;
  wire::Response greeting = response();
  return wire::read_greeting(greeting, patterns);
}

void GitHost::send(Bytes request) {
  request_.payload = Payload(request);
  transport_->send(request_);
}

const wire::Listing& GitHost::list(const std::vector<std::string>& patterns) {
  listing_ = greet(Service::upload_pack, patterns);
  if (!listing_.is_version_2) return listing_;
  send(wire::listing_request(listing_, patterns));
  wire::Response refs = response();
  wire::read_listed_refs(refs, patterns, listing_);
  return listing_;
}

void GitHost::fetch(const std::vector<std::string>& wants, const std::vector<std::string>& haves,
                    ByteSink pack, ByteSink messages) {
  if (!can_fetch_) greet(Service::upload_pack, {});
  can_fetch_ = listing_.is_version_2 || transport_->is_stateless();
  send(wire::fetch_request(listing_, wants, haves));
  wire::Response answer = response();
  wire::read_pack(answer, listing_, pack, messages);
}

void GitHost::push(std::vector<wire::Update>& updates, ByteSource& pack) {
  wire::Listing greeting = greet(Service::receive_pack, {});
  const ObjectFormat ours =
      ObjectId::parse(updates.at(0).new_id, ObjectFormat::sha1) ? ObjectFormat::sha1 : ObjectFormat::sha256;
  if (greeting.takes_both_formats) greeting.format = ours;
  if (const ObjectFormat theirs = greeting.format.value_or(ObjectFormat::sha1); theirs != ours)
    throw mismatched_host(theirs);
  for (wire::Update& update : updates) {
    if (update.deletes() && !greeting.offers("delete-refs")) update.refusal = "the host deletes no refs";
  }
  if (std::all_of(updates.begin(), updates.end(),
                  [](const wire::Update& update) { return update.refusal.has_value(); }))
    return;
  request_.payload = Payload(wire::push_commands(greeting, updates));
  pack.copy(0, pack.size(), [&](Bytes piece) { request_.payload.append(piece); });
  transport_->send(request_);
  wire::Response report = response();
  wire::read_push_report(report, greeting, updates);
}

}  // namespace branchly::cli::host
