// What tenants and Git hosts give to `branchly sync`: URLs, lists of refs, packs in their framing,
// reports, and Git LFS's pointers and answers.
#include "base/remote_url.hpp"
#include "base/text.hpp"
#include "cli/wire/fetch.hpp"
#include "cli/wire/lfs.hpp"
#include "cli/wire/push.hpp"
#include "repo/remotes/remote.hpp"
#include "targets.hpp"

namespace branchly::fuzz {
namespace {

namespace wire = cli::wire;

void read_url(Bytes text) {
  const RemoteUrl url = RemoteUrl::parse(text);
  require(is_made_of(url.endpoint(), ".-_:[]") && !url.host.starts_with('.') && !url.host.starts_with('-'),
          "an endpoint is a plain name");
  if (url.scheme == RemoteUrl::Scheme::ssh || url.web_address().size() > 2048) return;
  const RemoteUrl again = RemoteUrl::parse(url.web_address());
  require(again.endpoint() == url.endpoint() && again.path == url.path && !again.has_login(),
          "an address means what its URL did");
}

void require_one_line(Bytes text) {
  require(is_valid_text(text) && std::none_of(text.begin(), text.end(), [](uint8_t c) { return c < ' '; }),
          "a host's words are one line of text");
}

void read_fetch(wire::Response& response) {
  const std::vector<std::string> patterns{"refs/*"};
  wire::Listing listing = wire::read_greeting(response, patterns);
  if (listing.is_version_2) wire::read_listed_refs(response, patterns, listing);
  require(accepts([&] { HostListing::parse(listing.lines(), listing.format); }),
          "the extension reads every listing");
  wire::fetch_request(listing, {listing.head.hex()}, {});
  wire::read_pack(response, listing, [](Bytes) {}, [](Bytes) {});
}

void read_push(wire::Response& response) {
  const wire::Listing greeting = wire::read_greeting(response, {});
  std::vector<wire::Update> updates{{"refs/heads/main", "0", "1"}, {"refs/heads/side", "1", "0"}};
  wire::push_commands(greeting, updates);
  wire::read_push_report(response, greeting, updates);
  for (const wire::Update& update : updates) require_one_line(update.refusal.value_or(""));
}

void read_batch(Bytes text) {
  const auto answer = wire::Json::parse(text);
  if (!answer) fail_invalid("no JSON");
  const wire::LfsPlan plan = wire::read_plan(*answer, "upload", {ObjectId(std::string(32, '\0')), 1});
  require_one_line(plan.message);
  if (!plan.transfer) return;
  require_one_line(plan.transfer->address());
  require(plan.transfer->rest.starts_with('/'), "nothing can be added to a link's host");
  for (const std::string& header : plan.transfer->headers) require_one_line(header);
}

void read_pointer(Bytes text) {
  const auto pointer = LfsPointer::parse(text);
  if (!pointer) fail_invalid("no pointer");
  const auto again = LfsPointer::parse(pointer->text());
  require(pointer->size == 0 || (again && again->oid == pointer->oid && again->size == pointer->size),
          "a pointer reads back");
}

}  // namespace

bool hosts(Bytes input) {
  const Choice choice = take_choice(input, 6);
  // In pieces, as a network gives them.
  wire::Response response([rest = input, size = choice.format == ObjectFormat::sha1 ? 7 : 4096]() mutable {
    const Bytes piece = rest.substr(0, size);
    rest.remove_prefix(piece.size());
    return piece;
  });
  require_one_line(wire::hosts_words(input));
  return accepts([&] {
    if (choice.parser == 0) read_url(input);
    if (choice.parser == 1) read_fetch(response);
    if (choice.parser == 2) read_push(response);
    if (choice.parser == 3) HostListing::parse(input, choice.format);
    if (choice.parser == 4) read_batch(input);
    if (choice.parser == 5) read_pointer(input);
  });
}

}  // namespace branchly::fuzz
