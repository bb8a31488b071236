#include "cli/wire/listing.hpp"

#include "base/error.hpp"
#include "base/limits.hpp"
#include "base/packet_line.hpp"
#include "base/wildcards.hpp"

namespace branchly::cli::wire {
namespace {

constexpr Limit kCapabilities{nullptr, "number of a host's capabilities", 100};
constexpr Limit kListedRefs{nullptr, "number of refs that a host lists", 10'000'000};
constexpr Limit kChosenRefs{nullptr, "number of refs to take from a host", 100'000};
constexpr Limit kChosenNames{nullptr, "size of those refs' names in bytes", 6 * kMegabyte};
constexpr Bytes kPeeledMark = "^{}";

void add_capability(Listing& listing, Bytes text) {
  const Bytes name = take_until(text, '=');
  if (name == "symref" && take_prefix(text, "HEAD:")) listing.head_target = text;
  if (name == "object-format" && !listing.offers(name)) {
    listing.format = parse_format(text);
    if (!listing.format) fail_invalid("the host has the unknown object format " + in_quotes(text));
  }
  if (name == "object-format" && parse_format(text) && parse_format(text) != listing.format)
    listing.takes_both_formats = true;
  listing.capabilities.emplace(name, text);
  kCapabilities.check(listing.capabilities.size());
}

class RefCollector {
 public:
  RefCollector(Listing& listing, const std::vector<std::string>& patterns)
      : listing_(listing), patterns_(patterns) {}

  ObjectId id(Bytes hex) const {
    const auto parsed = ObjectId::parse(hex, listing_.format.value_or(ObjectFormat::sha1));
    if (!parsed) fail_response(in_quotes(hex) + " is no id");
    return *parsed;
  }

  void add(Bytes name, const ObjectId& id) {
    kListedRefs.check(++seen_);
    if (name == "HEAD") listing_.head = id;
    // No valid name has these, and they would break the lines that names are passed on in.
    const bool is_plain = std::none_of(name.begin(), name.end(), [](uint8_t c) { return c <= ' '; });
    if (!id || !is_plain || !name.starts_with("refs/") ||
        std::none_of(patterns_.begin(), patterns_.end(),
                     [&](Bytes pattern) { return matches_pattern(pattern, name); }))
      return;
    kChosenNames.check(name_bytes_ += name.size());
    kChosenRefs.check(listing_.refs.size() + 1);
    listing_.refs.push_back({std::string(name), id});
  }

  void peel(Bytes name, const ObjectId& id) {
    kListedRefs.check(++seen_);
    if (!listing_.refs.empty() && listing_.refs.back().name == name) listing_.refs.back().peeled = id;
  }

 private:
  Listing& listing_;
  const std::vector<std::string>& patterns_;
  uint64_t seen_ = 0;
  uint64_t name_bytes_ = 0;
};

}  // namespace

void fail_shallow_host() {
  throw Error(ErrorCode::invalid, "the host's repository is a shallow clone, which lacks some of its history")
      .hint("Run git fetch --unshallow in it first.");
}

std::string Listing::lines() const {
  std::string text = head ? head.hex() + " HEAD\n" : "";
  for (const ListedRef& ref : refs) text += concat(ref.id.hex(), " ", ref.name, "\n");
  return text;
}

Listing read_greeting(Response& response, const std::vector<std::string>& patterns) {
  Listing listing;
  bool has_line = response.next();
  if (response.line().starts_with("# service=")) {
    if (response.next()) fail_response("no flush follows the service's name");
    has_line = response.next();
  }
  if (response.line() == "version 1") has_line = response.next();
  listing.is_version_2 = response.line() == "version 2";
  if (has_line) listing.format = ObjectFormat::sha1;
  if (listing.is_version_2) {
    for (uint64_t count = 1; response.next(); kCapabilities.check(count++))
      add_capability(listing, response.line());
    return listing;
  }
  for (RefCollector refs(listing, patterns); has_line; has_line = response.next()) {
    Bytes capabilities = response.line();
    Bytes name = take_until(capabilities, '\0');
    if (!listing.capabilities.empty() || !listing.refs.empty() || listing.head) capabilities = {};
    // As for Git, a tab parts them too.
    while (!capabilities.empty()) {
      for (Bytes word = take_until(capabilities, ' '); !word.empty();)
        add_capability(listing, take_until(word, '\t'));
    }
    const Bytes hex = take_until(name, ' ');
    if (hex == "shallow") fail_shallow_host();
    name.ends_with(kPeeledMark) ? refs.peel(name.substr(0, name.size() - kPeeledMark.size()), refs.id(hex))
                                : refs.add(name, refs.id(hex));
  }
  return listing;
}

void read_listed_refs(Response& response, const std::vector<std::string>& patterns, Listing& listing) {
  for (RefCollector refs(listing, patterns); response.next();) {
    Bytes rest = response.line();
    const ObjectId id = refs.id(take_until(rest, ' '));
    const Bytes name = take_until(rest, ' ');
    refs.add(name, id);
    while (!rest.empty()) {
      Bytes attribute = take_until(rest, ' ');
      if (take_prefix(attribute, "peeled:")) refs.peel(name, refs.id(attribute));
      if (name == "HEAD" && take_prefix(attribute, "symref-target:")) listing.head_target = attribute;
    }
  }
}

std::string identifying_capabilities(const Listing& greeting) {
  return concat(greeting.offers("agent") ? concat(" ", kAgent) : "",
                greeting.offers("object-format")
                    ? concat(" object-format=", format_name(greeting.format.value_or(ObjectFormat::sha1)))
                    : "");
}

std::string command_header(const Listing& greeting, Bytes command) {
  std::string request;
  const std::string lines = concat("command=", command, identifying_capabilities(greeting));
  for (Bytes rest = lines; !rest.empty();) append_line(request, take_until(rest, ' '));
  return request.append(kDelimiter);
}

std::string listing_request(const Listing& greeting, const std::vector<std::string>& patterns) {
  std::string request = command_header(greeting, "ls-refs");
  for (const Bytes line : {"peel", "symrefs", "ref-prefix HEAD"}) append_line(request, line);
  for (const std::string& pattern : patterns)
    append_line(request, "ref-prefix " + pattern.substr(0, pattern.find_first_of("*?")));
  return request.append(kFlush);
}

}  // namespace branchly::cli::wire
