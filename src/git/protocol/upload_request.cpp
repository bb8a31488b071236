#include "git/protocol/upload_request.hpp"

#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly {
namespace {

using Kind = PacketReader::Kind;

uint64_t number_in(Bytes text) {
  const auto number = parse_decimal(text);
  if (!number) fail_request(in_quotes(text) + " is not a number");
  return *number;
}

uint64_t size_in(Bytes text) {
  const size_t unit = text.empty() ? Bytes::npos : Bytes("kmg").find(ascii_lower(text.back()));
  if (unit == Bytes::npos) return number_in(text);
  return std::min(number_in(text.substr(0, text.size() - 1)), uint64_t{1} << 32) << (10 * (unit + 1));
}

// The parts of a combined filter each narrow it further.
void narrow_filter(ObjectFilter& filter, Bytes spec) {
  const Bytes whole = spec;
  const bool combined = take_prefix(spec, "combine:");
  do {
    const std::string decoded =
        combined ? percent_decoded(take_until(spec, '+')) : std::string(std::exchange(spec, {}));
    Bytes part = decoded;
    if (part == "blob:none") {
      filter.blob_size = 0;
    } else if (take_prefix(part, "blob:limit=")) {
      filter.blob_size = std::min(filter.blob_size, size_in(part));
    } else if (take_prefix(part, "tree:")) {
      filter.depth = std::min(filter.depth, size_in(part));
    } else {
      throw Error(ErrorCode::unsupported, concat("the filter ", in_quotes(whole),
                                                 " is not supported: use blob:none, blob:limit or tree"));
    }
  } while (!spec.empty());
}

// These are capabilities in version 0 and arguments in version 2.
bool take_switch(FetchRequest& fetch, Bytes word) {
  bool* flag = word == "thin-pack"         ? &fetch.thin
               : word == "ofs-delta"       ? &fetch.offset_deltas
               : word == "include-tag"     ? &fetch.include_tags
               : word == "deepen-relative" ? &fetch.depth_is_relative
               : word == "no-progress"     ? &fetch.progress
                                           : nullptr;
  if (flag != nullptr) *flag = flag != &fetch.progress;
  return flag != nullptr;
}

void take_capabilities(FetchRequest& fetch, Bytes words) {
  while (!words.empty()) {
    const Bytes word = take_until(words, ' ');
    take_switch(fetch, word);
    if (word == "multi_ack") fetch.acks = std::max(fetch.acks, FetchRequest::Acks::each);
    if (word == "multi_ack_detailed") fetch.acks = FetchRequest::Acks::detailed;
    if (word == "no-done") fetch.may_finish_early = true;
    if (word == "side-band") fetch.sideband = std::max(fetch.sideband, Sideband::Size::small);
    if (word == "side-band-64k") fetch.sideband = Sideband::Size::large;
  }
}

void take_fetch_line(FetchRequest& fetch, Bytes line, ObjectFormat format) {
  if (take_prefix(line, "want ")) {
    fetch.wants.push_back(parse_request_id(take_until(line, ' '), format));
    take_capabilities(fetch, fetch.version_2 ? "" : line);
  } else if (take_prefix(line, "have ")) {
    fetch.haves.push_back(parse_request_id(line, format));
  } else if (take_prefix(line, "shallow ")) {
    fetch.shallow.push_back(parse_request_id(line, format));
  } else if (take_prefix(line, "deepen ")) {
    fetch.depth = static_cast<uint32_t>(std::min<uint64_t>(number_in(line), INT32_MAX));
  } else if (take_prefix(line, "deepen-since ")) {
    fetch.since = number_in(line);
  } else if (take_prefix(line, "deepen-not ")) {
    fetch.excluded.emplace_back(line);
  } else if (take_prefix(line, "filter ")) {
    narrow_filter(fetch.filter, line);
  } else if (line == "done") {
    fetch.done = true;
  } else if (line == "wait-for-done") {
    fetch.may_finish_early = false;
  } else if (!take_switch(fetch, line)) {
    fail_request("unexpected line " + in_quotes(line));
  }
}

FetchRequest parse_version_0(PacketReader& reader, ObjectFormat format) {
  FetchRequest fetch;
  do {
    take_fetch_line(fetch, reader.line(), format);
  } while (!fetch.done && reader.next_line());
  Kind kind = Kind::line;
  while (!fetch.done && (kind = reader.next()) == Kind::line) take_fetch_line(fetch, reader.line(), format);
  fetch.negotiates = kind != Kind::end;
  return fetch;
}

void take_list_line(ListRefsRequest& list, Bytes line) {
  if (take_prefix(line, "ref-prefix ")) {
    list.prefixes.emplace_back(line);
  } else if (line == "symrefs" || line == "peel" || line == "unborn") {
    (line == "symrefs" ? list.symrefs : line == "peel" ? list.peel : list.unborn) = true;
  } else {
    fail_request("unexpected line " + in_quotes(line));
  }
}

UploadRequest parse_version_2(PacketReader& reader, ObjectFormat format) {
  std::string command;
  Kind kind = Kind::line;
  for (; kind == Kind::line; kind = reader.next()) {
    if (Bytes line = reader.line(); take_prefix(line, "command=")) command = line;
  }
  if (kind == Kind::end) fail_request("it does not end with a flush packet");
  const auto has_argument = [&] { return kind == Kind::delimiter && reader.next_line(); };
  if (command == "ls-refs") {
    ListRefsRequest list;
    while (has_argument()) take_list_line(list, reader.line());
    return list;
  }
  if (command != "fetch") fail_request("unknown command " + in_quotes(command));
  FetchRequest fetch;
  fetch.version_2 = fetch.may_finish_early = true;
  fetch.sideband = Sideband::Size::large;
  while (has_argument()) take_fetch_line(fetch, reader.line(), format);
  return fetch;
}

}  // namespace

int protocol_version(Bytes header) {
  int version = 0;
  while (!header.empty()) {
    Bytes part = take_until(header, ':');
    take_prefix(part, "version=");
    if (part == "1" || part == "2") version = std::max(version, part[0] - '0');
  }
  return version;
}

UploadRequest parse_upload_request(ByteSource& request, ObjectFormat format) {
  Limit{nullptr, "size of a fetch request in bytes", 32 * kMegabyte}.check(request.size());
  PacketReader reader(request);
  if (!reader.next_line()) return {};
  return reader.line().starts_with("want ") ? parse_version_0(reader, format)
                                            : parse_version_2(reader, format);
}

}  // namespace branchly
