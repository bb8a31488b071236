// Everything that is parsed against a repository: packs, bundles, protocol requests, streams and revisions.
#define ZLIB_CONST
#include <zlib.h>

#include <fstream>

#include "base/text.hpp"
#include "git/object/hash.hpp"
#include "git/pack/delta.hpp"
#include "git/pack/entry.hpp"
#include "repo/editing/versioned_tags.hpp"
#include "repo/maintenance/fsck.hpp"
#include "repo/naming/revision.hpp"
#include "repo/topics/approximate_date.hpp"
#include "repo/topics/search.hpp"
#include "repo/transport/fast_import.hpp"
#include "repo/transport/receive_pack.hpp"
#include "repo/transport/transfer.hpp"
#include "repo/transport/upload_pack.hpp"
#include "storage/memory_adapter.hpp"
#include "targets.hpp"

namespace branchly::fuzz {
namespace {

// Low limits keep each input quick, and let short inputs reach them.
Limits low_limits() {
  Limits limits;
  limits.object_size.maximum = kMegabyte;
  limits.unpacked_size.maximum = 4 * kMegabyte;
  limits.delta_depth.maximum = limits.tree_depth.maximum = 20;
  limits.tree_paths.maximum = 2000;
  return limits;
}

class Subject final : private RepoHost {
 public:
  // A copy of the history in history.txt.
  explicit Subject(ObjectFormat format) : Subject(format, history(format)) {}

  // What was accepted must be sound, and must come out again.
  void require_sound() {
    repo.forget_storage();
    fsck(repo, [](const Problem& problem) { throw std::logic_error(concat("fsck: ", problem.description)); });
    drain(*export_objects(repo, {}));
  }

  static std::string drain(ChunkStream& stream) {
    std::string bytes;
    while (stream.next(bytes)) continue;
    return bytes;
  }

  MemoryAdapter storage;
  ObjectCache cache{kMegabyte};
  const Limits limits = low_limits();
  Repository repo;

 private:
  Subject(ObjectFormat format, MemoryAdapter start)
      : storage(std::move(start)), repo(*this, storage, cache, limits, {{}, "main", format}, format) {}

  static const MemoryAdapter& history(ObjectFormat format) {
    static std::map<ObjectFormat, MemoryAdapter> made;
    if (!made.contains(format)) {
      std::string stream;
      require(!std::getline(std::ifstream("test/fuzz/history.txt"), stream, '\0').fail(),
              "it runs from the top of the checkout");
      MemorySource source(stream);
      Subject subject(format, {});
      import_stream(subject.repo, source, false);
      made.emplace(format, subject.storage);
    }
    return made.at(format);
  }

  void save(const RepoSettings& /*settings*/) override {}
  std::string actor() override { return "fuzzer"; }
  std::function<bool(Bytes)> compile_pattern(Bytes pattern) override {
    return [wanted = std::string(pattern)](Bytes text) { return text.find(wanted) != Bytes::npos; };
  }
  Instant parse_time(Bytes text) override { return text.size() % 2 == 0 ? 0 : INT64_MAX; }
};

// Sets the checksum of the zlib stream at `offset`, and returns where the stream ends; 0 if it does not.
size_t repair_stream(std::string& pack, size_t offset) {
  static std::array<Bytef, 64 << 10> output;
  z_stream stream{};
  if (offset + 6 > pack.size() || inflateInit2(&stream, -MAX_WBITS) != Z_OK) return 0;
  stream.next_in = reinterpret_cast<const Bytef*>(pack.data() + offset + 2);
  stream.avail_in = static_cast<uInt>(pack.size() - offset - 6);
  stream.next_out = output.data();
  stream.avail_out = output.size();
  const bool whole = inflate(&stream, Z_FINISH) == Z_STREAM_END;
  inflateEnd(&stream);
  if (!whole) return 0;
  const uLong sum = adler32_z(1, output.data(), stream.total_out);
  size_t at = offset + 2 + stream.total_in;
  for (int shift = 24; shift >= 0; shift -= 8) pack[at++] = static_cast<char>(sum >> shift);
  return at;
}

// The input, with the checksums of any pack in it made right.
std::string repaired(Bytes input, ObjectFormat format) {
  const size_t start = input.find("PACK");
  if (start == Bytes::npos || input.size() < start + kPackHeaderSize + id_size(format))
    return std::string(input);
  std::string pack(input.substr(start, input.size() - start - id_size(format)));
  accepts([&] {
    MemorySource source(pack);
    for (size_t at = kPackHeaderSize; at != 0 && at < pack.size();)
      at = repair_stream(pack, read_entry_header(source, at, format).second);
  });
  Hasher hasher(format);
  hasher.update(pack);
  return concat(input.substr(0, start), pack, hasher.finish().raw());
}

bool delta(Bytes input) {
  const Bytes base = take_until(input, '\n');
  if (const auto made = DeltaEncoder(base).encode(input, kMegabyte))
    require(apply_delta(base, *made).view() == input, "a delta builds its target");
  return accepts([&] {
    low_limits().object_size.check(delta_result_size(input));
    require(apply_delta(base, input).size() == delta_result_size(input), "a delta builds the size it states");
  });
}

}  // namespace

bool packs(Bytes input) {
  const Choice choice = take_choice(input, 3);
  if (choice.parser == 2) return delta(input);
  const std::string bytes = repaired(input, choice.format);
  MemorySource source(bytes);
  Subject subject(choice.format);
  if (!accepts(
          [&] { choice.parser == 0 ? unpack(subject.repo, source) : unbundle(subject.repo, source, true); }))
    return false;
  subject.require_sound();
  return true;
}

bool protocol(Bytes input) {
  const Choice choice = take_choice(input, 2);
  const std::string bytes = repaired(input, choice.format);
  MemorySource source(bytes);
  Subject subject(choice.format);
  std::string answer;
  accepts([&] {
    answer = choice.parser == 0 ? Subject::drain(*upload_pack(subject.repo, source))
                                : receive_pack(subject.repo, source);
  });
  if (choice.parser == 0) return !answer.empty() && answer.find("ERR ") == std::string::npos;
  const bool moved = answer.find("ok refs/") != std::string::npos;
  if (moved) subject.require_sound();
  return moved;
}

bool fast_import(Bytes input) {
  Subject subject(take_choice(input, 1).format);
  MemorySource source(input);
  if (!accepts([&] { import_stream(subject.repo, source, true); })) return false;
  subject.require_sound();
  return true;
}

bool resolves(ObjectFormat format, Bytes revision) {
  Subject subject(format);
  ObjectId id;
  if (!accepts([&] { id = resolve(subject.repo, revision); })) return false;
  require(subject.repo.objects().type_of(id).has_value(), "a revision names an object that exists");
  return true;
}

bool lists_tags(ObjectFormat format, Bytes text) {
  Subject subject(format);
  return accepts([&] { parse_tag_lines(subject.repo, text); });
}

bool names_topic(ObjectFormat format, Bytes text) {
  constexpr Bytes kCaller = "C <c@example.com> 1700000400 +0100";
  Subject subject(format);
  accepts([&] { resolve_dependency(subject.repo, text, {kCaller}); });
  return accepts([&] { parse_approximate_date(subject.repo.host(), text, kCaller); });
}

}  // namespace branchly::fuzz
