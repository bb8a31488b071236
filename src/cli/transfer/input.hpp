// What `branchly import` reads: a file, standard input, or a bundle that git makes of a repository's folder.
#pragma once

#include <memory>

#include "base/byte_source.hpp"
#include "base/lfs_pointer.hpp"
#include "cli/local/git.hpp"

namespace branchly::cli::transfer {

class Input {
 public:
  explicit Input(const std::string& path);

  // For messages.
  const std::string& name() const { return name_; }
  // 0 for a pipe.
  uint64_t size() const;
  // The branch that a folder's HEAD names, which a bundle does not record.
  const std::optional<std::string>& head() const { return head_; }

  // Empty at the end. It lasts until the next call.
  Bytes read() BRANCHLY_BORROWED;
  // Null unless it is a folder in which git-lfs has put that content.
  std::unique_ptr<ByteSource> open_large_file(const LfsPointer& object) const;

 private:
  void bundle_folder(const std::string& folder);
  [[noreturn]] void fail() const;

  std::string name_;
  std::string buffer_ = std::string(1 << 20, '\0');
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
  std::optional<GitProcess> git_;
  std::optional<std::string> head_;
  std::optional<std::string> git_folder_;
};

}  // namespace branchly::cli::transfer
