#include "cli/transfer/input.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <system_error>

#include "base/error.hpp"
#include "base/secrets.hpp"
#include "cli/host/payload.hpp"

namespace branchly::cli::transfer {

Input::Input(const std::string& path)
    : name_(path == "-" ? "standard input" : in_quotes(without_secrets(path))) {
  struct stat status{};
  if (path != "-" && stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode)) {
    bundle_folder(path);
    return;
  }
  file_.reset(path == "-" ? stdin : std::fopen(path.c_str(), "rb"));
  if (!file_) fail();
}

void Input::bundle_folder(const std::string& folder) {
  const auto is_shallow = ask_git({"rev-parse", "--is-shallow-repository"}, folder);
  if (!is_shallow) {
    throw Error(ErrorCode::invalid, name_ + " is a folder, but no Git repository")
        .hint("Give the top of a work tree, or a bare repository.");
  }
  if (is_shallow == "true") {
    throw Error(ErrorCode::invalid, name_ + " is a shallow clone, which lacks some of its history")
        .hint("Run git fetch --unshallow in it first.");
  }
  head_ = ask_git({"symbolic-ref", "--quiet", "HEAD"}, folder);
  git_folder_ = ask_git({"rev-parse", "--path-format=absolute", "--git-common-dir"}, folder);
  // The stash is its owner's unfinished work.
  git_.emplace(std::vector<std::string>{"bundle", "create", "--quiet", "-", "--exclude=refs/stash", "--all"},
               folder);
}

uint64_t Input::size() const {
  struct stat status{};
  return file_ && fstat(fileno(file_.get()), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
}

Bytes Input::read() {
  FILE* from = git_ ? git_->output() : file_.get();
  const size_t size = from != nullptr ? std::fread(buffer_.data(), 1, buffer_.size(), from) : 0;
  if (from != nullptr && std::ferror(from) != 0) fail();
  if (git_ && size < buffer_.size() && !git_->succeeded())
    fail_invalid("git could not make a bundle of " + name_);
  return Bytes(buffer_).substr(0, size);
}

std::unique_ptr<ByteSource> Input::open_large_file(const LfsPointer& object) const {
  if (!git_folder_) return nullptr;
  const std::string hex = object.oid.hex();
  const std::string path =
      concat(*git_folder_, "/lfs/objects/", hex.substr(0, 2), "/", hex.substr(2, 2), "/", hex);
  Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status{};
  if (!file || fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode)) return nullptr;
  return std::make_unique<host::Payload>(std::move(file), status.st_size);
}

void Input::fail() const { throw std::system_error(errno, std::generic_category(), "cannot read " + name_); }

}  // namespace branchly::cli::transfer
