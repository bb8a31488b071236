// branchly import URL. The host's refs and its pack make a bundle, which goes to the extension as it arrives.
#include <openssl/evp.h>

#include <csignal>

#include "base/error.hpp"
#include "base/wildcards.hpp"
#include "cli/host/fetch_plan.hpp"
#include "cli/host/git_host.hpp"
#include "cli/host/user_access.hpp"
#include "cli/transfer/import_target.hpp"

namespace branchly::cli::transfer {
namespace {

constexpr Bytes kHeads = "refs/heads/";
constexpr auto kAsBundle = ImportTarget::Form::bundle;

std::string empty_pack(ObjectFormat format) {
  std::string pack("PACK\0\0\0\2\0\0\0\0", 12);
  unsigned char checksum[EVP_MAX_MD_SIZE];
  if (EVP_Digest(pack.data(), pack.size(), checksum, nullptr,
                 format == ObjectFormat::sha1 ? EVP_sha1() : EVP_sha256(), nullptr) != 1)
    throw std::runtime_error("OpenSSL could not hash a pack");
  return pack.append(reinterpret_cast<const char*>(checksum), id_size(format));
}

class UrlImport {
 public:
  UrlImport(const ImportOptions& options, host::GitHost& host) : options_(options), host_(host) {}

  void run() {
    std::vector<std::string> patterns{"refs/tags/*"};
    for (const std::string& branch :
         options_.branches.empty() ? std::vector<std::string>{"*"} : options_.branches)
      patterns.push_back(branch.starts_with(kHeads) ? branch : concat(kHeads, branch));
    progress_.begin("Connecting");
    wire::Listing listing = host_.list(patterns);
    if (listing.format) require_format(options_, "the host", *listing.format);
    const auto has = [&](Bytes pattern) {
      return std::any_of(listing.refs.begin(), listing.refs.end(),
                         [&](const wire::ListedRef& ref) { return matches_pattern(pattern, ref.name); });
    };
    for (size_t at = 0; at < options_.branches.size(); ++at) {
      if (!has(patterns[at + 1])) fail_invalid("the host has no branch " + in_quotes(options_.branches[at]));
    }
    const bool has_head = listing.head_target.starts_with(kHeads) && has(listing.head_target);
    ImportTarget target(options_, has_head ? std::optional(listing.head_target) : std::nullopt, progress_);
    options_.branches.empty() ? take(target, std::move(listing))
                              : take_branches_with_their_tags(target, std::move(listing));
    target.add_large_files([&](std::span<const LfsPointer> missing, ImportTarget::TakeLargeFile take) {
      try {
        host_.lfs().download(missing, take);
      } catch (const Error& error) {
        throw Error(error.code(), error.what())
            .hint("Pass --no-lfs to import the history without its large files.");
      }
    });
    target.commit();
  }

 private:
  void take_branches_with_their_tags(ImportTarget& target, wire::Listing branches) {
    wire::Listing tags = branches;
    std::erase_if(branches.refs, [](const wire::ListedRef& ref) { return !ref.name.starts_with(kHeads); });
    std::erase_if(tags.refs, [](const wire::ListedRef& ref) { return ref.name.starts_with(kHeads); });
    take(target, std::move(branches));

    const auto leads_to = [](const wire::ListedRef& ref) { return ref.peeled ? ref.peeled : ref.id; };
    wire::Listing targets = tags;
    for (wire::ListedRef& ref : targets.refs) ref.id = leads_to(ref);
    const std::vector<std::string> known = host::FetchPlan(target.database(), options_.repo, targets).known;
    std::erase_if(tags.refs, [&](const wire::ListedRef& ref) {
      return !std::binary_search(known.begin(), known.end(), leads_to(ref).hex());
    });
    take(target, std::move(tags));
  }

  void take(ImportTarget& target, wire::Listing listing) {
    if (listing.refs.empty()) return;
    const ObjectFormat format = listing.format.value_or(ObjectFormat::sha1);
    const host::FetchPlan plan(target.database(), options_.repo, listing);
    std::erase_if(listing.refs, [&](const wire::ListedRef& ref) {
      return !options_.force && plan.ahead.contains(ref.name);
    });
    if (listing.refs.empty()) return;
    target.feed(concat("# v3 git bundle\n@object-format=", format_name(format), "\n", listing.lines(), "\n"),
                kAsBundle);
    plan.wants.empty() ? target.feed(empty_pack(format), kAsBundle) : feed_pack(target, plan);
    target.store(kAsBundle);
  }

  void feed_pack(ImportTarget& target, const host::FetchPlan& plan) {
    progress_.begin("Waiting for the host");
    std::string chunk;
    bool has_begun = false;
    const auto on_pack = [&](Bytes piece) {
      if (!piece.empty() && !std::exchange(has_begun, true)) progress_.begin("Receiving");
      progress_.advance(0, piece.size());
      if (chunk.append(piece).size() < kMegabyte) return;
      target.feed(chunk, kAsBundle);
      chunk.clear();
    };
    host_.fetch(plan.wants, plan.haves, on_pack, [&](Bytes) { progress_.advance(); });
    target.feed(chunk, kAsBundle);
  }

  const ImportOptions& options_;
  host::GitHost& host_;
  Progress progress_;
};

}  // namespace

int import_from_url(const ImportOptions& options) {
  std::signal(SIGPIPE, SIG_IGN);
  host::UserAccess access;
  host::GitHost host(RemoteUrl::parse(options.file), access, {std::chrono::seconds(options.timeout_seconds)});
  try {
    UrlImport(options, host).run();
  } catch (const Error& error) {
    throw Error(error.code(), host.without_credentials(error.what()))
        .hint(host.without_credentials(error.hint()));
  } catch (const host::RetryLater& busy) {
    throw Error(ErrorCode::invalid, busy.what())
        .hint(concat("Try again in ", std::to_string(busy.seconds), " seconds."));
  }
  return 0;
}

}  // namespace branchly::cli::transfer
