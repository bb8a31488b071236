#include "git/protocol/push_request.hpp"

#include "base/error.hpp"
#include "base/limits.hpp"

namespace branchly {
namespace {

constexpr Limit kPushCommandBytes{nullptr, "size of a push's commands in bytes", 32 * kMegabyte};
constexpr Limit kPushOptionBytes{nullptr, "size of a push's options in bytes", kMegabyte};

ObjectFormat format_of(Bytes hex) {
  return hex.size() == 2 * id_size(ObjectFormat::sha256) ? ObjectFormat::sha256 : ObjectFormat::sha1;
}

// Returns whether push options follow the commands.
bool take_push_capabilities(PushRequest& push, Bytes words) {
  bool has_options = false;
  while (!words.empty()) {
    const Bytes word = take_until(words, ' ');
    has_options |= word == "push-options";
    push.atomic |= word == "atomic";
    push.wants_report |= word == "report-status" || word == "report-status-v2";
    if (word == "side-band-64k") push.sideband = Sideband::Size::large;
  }
  return has_options;
}

}  // namespace

PushRequest parse_push_request(ByteSource& request) {
  PushRequest push;
  PacketReader reader(request);
  bool has_options = false;
  bool has_pack = false;
  while (reader.next_line()) {
    Bytes capabilities = reader.line();
    Bytes line = take_until(capabilities, '\0');
    kPushCommandBytes.check(reader.offset());
    // Just where it is cut does not matter: a commit is taken if all of its history is sent or stored.
    if (line.starts_with("shallow ")) {
      push.is_from_shallow_clone = true;
      continue;
    }
    kRefsInOneTransfer.check(push.commands.size() + 1);
    has_options |= take_push_capabilities(push, capabilities);
    const Bytes old_hex = take_until(line, ' ');
    const Bytes new_hex = take_until(line, ' ');
    if (push.commands.empty()) push.format = format_of(new_hex);
    // A client of the other format repeats the old id as it was advertised, and is owed a report.
    const ObjectId old_id = parse_request_id(old_hex, format_of(old_hex));
    const ObjectId new_id = parse_request_id(new_hex, push.format);
    push.commands.push_back({std::string(line), old_id, new_id});
    has_pack |= static_cast<bool>(new_id);
  }
  for (const uint64_t start = reader.offset(); has_options && reader.next_line();) {
    kPushOptionBytes.check(reader.offset() - start);
    push.options.emplace_back(reader.line());
  }
  if (has_pack) push.pack_offset = reader.offset();
  return push;
}

std::string format_push_report(const PushRequest& push, Bytes unpack_error,
                               const std::vector<std::string>& messages) {
  std::string report;
  append_line(report, "unpack " + (unpack_error.empty() ? "ok" : one_line(unpack_error)));
  for (const PushCommand& command : push.commands) {
    const std::string ref = one_line(command.ref);
    append_line(report, command.refusal ? concat("ng ", ref, " ", one_line(*command.refusal)) : "ok " + ref);
  }
  report += kFlush;

  const Sideband sideband(push.sideband);
  std::string out;
  for (const std::string& message : messages) sideband.append_message(out, one_line(message) + "\n");
  if (push.wants_report) sideband.append_data(out, report);
  sideband.append_end(out);
  return out;
}

}  // namespace branchly
