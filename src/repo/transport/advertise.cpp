#include "repo/transport/advertise.hpp"

#include "git/object/hash.hpp"
#include "repo/transport/placeholder.hpp"

namespace branchly {
namespace {

constexpr Bytes kFetchCapabilities =
    "multi_ack thin-pack side-band side-band-64k ofs-delta shallow deepen-since deepen-not deepen-relative "
    "no-progress include-tag multi_ack_detailed allow-tip-sha1-in-want allow-reachable-sha1-in-want no-done "
    "filter";
constexpr Bytes kPushCapabilities =
    "report-status delete-refs side-band-64k quiet atomic ofs-delta push-options";

// Every client can clone an empty repository that claims SHA-1.
ObjectFormat fetch_format(const Repository& repo) {
  return repo.settings().format.value_or(ObjectFormat::sha1);
}

// Git pushes only in a format that is offered. So both always are: a repository that cannot take the second
// can then say what to do. go-git rejects a repeated capability, but Git alone takes a tab for a separator,
// so to every other client this is one capability that it does not know.
std::string offer_other_than(ObjectFormat format) {
  return concat("or\tobject-format=",
                format_name(format == ObjectFormat::sha1 ? ObjectFormat::sha256 : ObjectFormat::sha1), " ");
}

std::string version_2_capabilities(const Repository& repo) {
  std::string out;
  for (const Bytes line : {Bytes("version 2"), kAgent, Bytes("ls-refs=unborn"),
                           Bytes("fetch=shallow wait-for-done filter"), Bytes("server-option")}) {
    append_line(out, line);
  }
  append_line(out, concat("object-format=", format_name(fetch_format(repo))));
  return out.append(kFlush);
}

}  // namespace

std::string advertise(Repository& repo, Service service, int version) {
  const bool fetching = service == Service::upload_pack;
  if (fetching && version == 2) return version_2_capabilities(repo);
  std::string out;
  append_line(out, fetching ? "# service=git-upload-pack" : "# service=git-receive-pack");
  out += kFlush;
  if (version == 1) append_line(out, "version 1");

  const bool takes_either = !fetching && (!repo.settings().format || lone_placeholder(repo));
  const ObjectFormat format = takes_either ? ObjectFormat::sha1 : fetch_format(repo);
  const auto head = fetching ? repo.storage().read_ref(repo.head_ref()) : std::nullopt;
  std::string capabilities =
      concat(Bytes("\0", 1), fetching ? kFetchCapabilities : kPushCapabilities,
             head ? " symref=HEAD:" + head->name : "", " object-format=", format_name(format), " ",
             fetching ? "" : offer_other_than(format), kAgent);
  const auto append_ref = [&](const ObjectId& id, Bytes name) {
    append_line(out, concat(id.hex(format), " ", name, std::exchange(capabilities, {})));
  };
  if (takes_either) {
    // Libraries read only 40 digits, and a SHA-256 Git before 2.41 misreads the usual line of 40 zeros. Every
    // client reads this one, which names an object that the server has, and no ref.
    append_ref(empty_tree_id(format), ".have");
    return out.append(kFlush);
  }
  if (head) append_ref(head->id, "HEAD");
  repo.storage().list_refs("", [&](const Ref& ref) {
    append_ref(ref.id, ref.name);
    if (fetching && ref.peeled) append_ref(ref.peeled, ref.name + "^{}");
  });
  if (!capabilities.empty()) append_ref({}, "capabilities^{}");
  return out.append(kFlush);
}

std::string list_refs_response(Repository& repo, ListRefsRequest request) {
  std::vector<std::string>& prefixes = request.prefixes;
  if (prefixes.empty()) prefixes.emplace_back();
  std::string out;
  if (std::any_of(prefixes.begin(), prefixes.end(),
                  [](Bytes prefix) { return Bytes("HEAD").starts_with(prefix); })) {
    const auto head = repo.storage().read_ref(repo.head_ref());
    if (head || (request.unborn && request.symrefs)) {
      append_line(out, concat(head ? head->id.hex() : "unborn", " HEAD",
                              request.symrefs ? " symref-target:" + repo.head_ref() : ""));
    }
  }
  // Once sorted, a prefix comes straight before those that it covers.
  std::sort(prefixes.begin(), prefixes.end());
  const std::string* listed = nullptr;
  for (const std::string& prefix : prefixes) {
    if ((listed != nullptr && prefix.starts_with(*listed)) ||
        !Bytes("refs/").starts_with(Bytes(prefix).substr(0, 5)))
      continue;
    listed = &prefix;
    repo.storage().list_refs(prefix, [&](const Ref& ref) {
      append_line(out, concat(ref.id.hex(), " ", ref.name,
                              request.peel && ref.peeled ? " peeled:" + ref.peeled.hex() : ""));
    });
  }
  return out.append(kFlush);
}

}  // namespace branchly
