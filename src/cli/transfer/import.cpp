// branchly import

#include <unistd.h>

#include "base/error.hpp"
#include "base/remote_url.hpp"
#include "cli/transfer/import_target.hpp"
#include "cli/transfer/input.hpp"

namespace branchly::cli::transfer {
namespace {

// The likely mistakes, which the server could only call a malformed stream.
void check_start(const Input& input, Bytes start) {
  const auto refuse = [&](Bytes what, const char* hint) {
    throw Error(ErrorCode::invalid, concat(input.name(), " is ", what)).hint(hint);
  };
  if (start.empty()) refuse("empty", "Give a Git repository, a bundle or a fast-import stream.");
  if (start.starts_with("\x1f\x8b"))
    refuse("compressed", "Pipe it through gunzip into branchly import - REPO.");
  if (start.starts_with("PACK"))
    refuse("a pack, which names no refs", "Make a bundle with git bundle create.");
  if (start.starts_with("SVN-fs-dump")) refuse("a Subversion dump", "Convert it with svn-all-fast-export.");
}

ObjectFormat bundle_format(Bytes start) {
  const bool is_sha256 = start.substr(0, start.find("\n\n")).find("\n@object-format=sha256") != Bytes::npos;
  return is_sha256 ? ObjectFormat::sha256 : ObjectFormat::sha1;
}

}  // namespace

int run_import(const ImportOptions& options) {
  if (RemoteUrl::is_meant(options.file) && access(options.file.c_str(), F_OK) != 0)
    return import_from_url(options);
  if (!options.branches.empty()) fail_invalid("--branch works only with a URL");
  Input input(options.file);
  Bytes chunk = input.read();
  check_start(input, chunk);
  const bool is_bundle = chunk.starts_with("# v2 git bundle\n") || chunk.starts_with("# v3 git bundle\n");
  if (is_bundle) require_format(options, input.name(), bundle_format(chunk));
  const auto form = is_bundle ? ImportTarget::Form::bundle : ImportTarget::Form::stream;

  Progress progress;
  ImportTarget target(options, input.head(), progress);
  progress.begin("Sending", input.size());
  for (; !chunk.empty(); chunk = input.read()) {
    target.feed(chunk, form);
    progress.advance(chunk.size(), chunk.size());
  }
  target.store(form);
  target.add_large_files([&](std::span<const LfsPointer> missing, ImportTarget::TakeLargeFile take) {
    for (const LfsPointer& object : missing) {
      if (const auto content = input.open_large_file(object)) take(object, *content);
    }
  });
  target.commit();
  return 0;
}

}  // namespace branchly::cli::transfer
