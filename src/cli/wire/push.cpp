#include "cli/wire/push.hpp"

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/packet_line.hpp"

namespace branchly::cli::wire {
namespace {

constexpr Limit kReportSize{nullptr, "size of a host's report on a push in bytes", 16 * kMegabyte};
constexpr size_t kKeptMessages = 1000;

// `messages` are for the whole push, and usually say more than the reason for one ref.
void read_verdicts(Response& report, Bytes messages, std::vector<Update>& updates) {
  report.next();
  Bytes unpacked = report.line();
  if (!take_prefix(unpacked, "unpack ")) fail_response("its report does not say whether it took the pack");
  const std::string pack_problem = unpacked == "ok" ? "" : hosts_words(unpacked);
  const auto refusal = [&](Bytes reason) {
    return hosts_words(concat(reason.substr(0, kKeptMessages / 2), pack_problem.empty() ? "" : ": ",
                              pack_problem, messages.empty() ? "" : ": ", messages));
  };
  std::map<Bytes, Update*> unanswered;
  for (Update& update : updates) {
    if (!update.refusal) unanswered[update.ref] = &update;
  }
  for (uint64_t size = 0; report.next();) {
    kReportSize.check(size += kPacketLengthSize + report.packet().size());
    Bytes rest = report.line();
    const Bytes verdict = take_until(rest, ' ');
    if (verdict != "ok" && verdict != "ng") fail_response("its report has the verdict " + in_quotes(verdict));
    const auto answered = unanswered.extract(take_until(rest, ' '));
    if (answered && (verdict == "ng" || !pack_problem.empty())) answered.mapped()->refusal = refusal(rest);
  }
  for (const auto& [ref, update] : unanswered) update->refusal = refusal("the host did not report on it");
}

}  // namespace

std::string push_commands(const Listing& greeting, const std::vector<Update>& updates) {
  if (!greeting.offers("report-status")) fail_invalid("the host would not report whether it took a push");
  const std::string capabilities =
      concat(Bytes("\0", 1), "report-status", greeting.offers("side-band-64k") ? " side-band-64k" : "",
             greeting.offers("quiet") ? " quiet" : "", identifying_capabilities(greeting));
  std::string commands;
  for (const Update& update : updates) {
    if (!update.refusal)
      append_line(commands, concat(update.old_id, " ", update.new_id, " ", update.ref,
                                   commands.empty() ? capabilities : ""));
  }
  return commands.append(kFlush);
}

void read_push_report(Response& response, const Listing& greeting, std::vector<Update>& updates) {
  if (!greeting.offers("side-band-64k")) return read_verdicts(response, "", updates);
  std::string report;
  std::string messages;
  response.demultiplex([&](Bytes more) { kReportSize.check(report.append(more).size()); },
                       [&](Bytes more) { messages += more.substr(0, kKeptMessages - messages.size()); });
  if (report.empty()) fail_invalid("the host did not take the push: " + hosts_words(messages));
  Response inner([rest = Bytes(report)]() mutable { return std::exchange(rest, {}); });
  read_verdicts(inner, messages, updates);
}

}  // namespace branchly::cli::wire
