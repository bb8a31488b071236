#include "git/pack/bundle.hpp"

#include "base/error.hpp"
#include "base/limits.hpp"

namespace branchly {
namespace {

constexpr Bytes kVersion2 = "# v2 git bundle\n";
constexpr Bytes kVersion3 = "# v3 git bundle\n";

// A prerequisite's comment may be of any length, so only the start of a line is kept.
std::string read_line(ByteSource& source, uint64_t& offset) {
  constexpr size_t kLongestKept = 4096;
  std::string line;
  for (size_t end = Bytes::npos; end == Bytes::npos;) {
    check_interrupts();
    const Bytes window = source.window(offset, 1);
    if (window.empty()) fail_invalid("malformed bundle: its header is cut short");
    end = window.find('\n');
    line += window.substr(0, std::min(end, kLongestKept - line.size()));
    offset += end == Bytes::npos ? window.size() : end + 1;
  }
  return line;
}

ObjectId take_id(Bytes& line, ObjectFormat format) {
  const Bytes hex = take_until(line, ' ');
  const ObjectId id = ObjectId::parse(hex, format).value_or(ObjectId());
  if (!id)
    fail_invalid(concat("malformed bundle: ", in_quotes(hex), " is not a ", format_name(format), " id"));
  return id;
}

}  // namespace

std::pair<BundleHeader, uint64_t> read_bundle_header(ByteSource& source) {
  const Bytes start = source.window(0, kVersion2.size());
  bool takes_capabilities = start.starts_with(kVersion3);
  if (!takes_capabilities && !start.starts_with(kVersion2)) {
    throw Error(ErrorCode::invalid, "this is not a Git bundle")
        .hint(start.starts_with("PACK") ? "It looks like a pack: use branchly_unpack."
                                        : "Make one with: git bundle create FILE --all");
  }
  BundleHeader header;
  uint64_t offset = kVersion2.size();
  for (std::string text; !(text = read_line(source, offset)).empty();) {
    kRefsInOneTransfer.check(header.tips.size() + header.prerequisites.size() + 1);
    Limit{nullptr, "size of a bundle's header in bytes", 32 * kMegabyte}.check(offset);
    Bytes line = text;
    takes_capabilities &= line.starts_with('@');
    if (takes_capabilities) {
      const auto format = take_prefix(line, "@object-format=") ? parse_format(line) : std::nullopt;
      if (!format) fail_invalid("the bundle needs a capability that Branchly lacks: " + in_quotes(text));
      header.format = *format;
    } else if (take_prefix(line, "-")) {
      header.prerequisites.push_back(take_id(line, header.format));
    } else {
      const ObjectId id = take_id(line, header.format);
      header.tips.push_back({std::string(line), id});
    }
  }
  return {std::move(header), offset};
}

std::string format_bundle_header(const BundleHeader& header) {
  std::string text = header.format == ObjectFormat::sha1
                         ? std::string(kVersion2)
                         : concat(kVersion3, "@object-format=", format_name(header.format), "\n");
  for (const ObjectId& id : header.prerequisites) text += concat("-", id.hex(), " \n");
  for (const auto& [name, id] : header.tips) text += concat(id.hex(), " ", name, "\n");
  return text + "\n";
}

}  // namespace branchly
