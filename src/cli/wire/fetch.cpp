#include "cli/wire/fetch.hpp"

#include "base/limits.hpp"
#include "base/packet_line.hpp"

namespace branchly::cli::wire {
namespace {

constexpr Limit kLinesBeforePack{nullptr, "number of lines that a host sends before a pack", 100'000};

std::string chosen_capabilities(const Listing& greeting) {
  std::string chosen;
  for (const Bytes name : {"multi_ack_detailed", "side-band-64k", "thin-pack", "ofs-delta"}) {
    if (greeting.offers(name)) chosen += concat(" ", name);
  }
  if (greeting.offers("side-band") && !greeting.offers("side-band-64k")) chosen += " side-band";
  return chosen + identifying_capabilities(greeting);
}

}  // namespace

std::string fetch_request(const Listing& greeting, const std::vector<std::string>& wants,
                          const std::vector<std::string>& haves) {
  const bool is_old = !greeting.is_version_2;
  std::string request = is_old ? "" : command_header(greeting, "fetch");
  for (const Bytes option : {"thin-pack", "ofs-delta"}) {
    if (!is_old) append_line(request, option);
  }
  for (const std::string& id : wants)
    append_line(request, concat("want ", id, request.empty() ? chosen_capabilities(greeting) : ""));
  if (is_old) request += kFlush;
  for (const std::string& id : haves) append_line(request, "have " + id);
  append_line(request, "done");
  return is_old ? request : request.append(kFlush);
}

void read_pack(Response& response, const Listing& greeting, ByteSink pack, ByteSink messages) {
  const bool has_bands =
      greeting.is_version_2 || greeting.offers("side-band-64k") || greeting.offers("side-band");
  // How many acknowledgements come depends on the host. A band's number cannot start one.
  const auto is_at_pack = [&] {
    if (greeting.is_version_2) return response.line() == "packfile";
    const Bytes next = response.peek(kPacketLengthSize + 1);
    return next.starts_with("PACK") ||
           (has_bands && next.size() > kPacketLengthSize && byte_at(next, kPacketLengthSize) <= 3);
  };
  for (uint64_t lines = 1; !is_at_pack(); kLinesBeforePack.check(lines++)) {
    if (response.next() && response.line().starts_with("shallow ")) fail_shallow_host();
  }
  has_bands ? response.demultiplex(pack, messages) : response.pass_on_rest(pack);
}

}  // namespace branchly::cli::wire
