// Many commits, made by one run of git fast-import.
#pragma once

#include "git/object/tree.hpp"
#include "support/git.hpp"

namespace branchly::test {

struct Version {
  // For a submodule, the last digits of its commit.
  std::string content;
  FileMode mode = FileMode::file;
};

// A whole tree, by path.
using Snapshot = std::map<std::string, Version>;

class History {
 public:
  explicit History(ObjectFormat format = ObjectFormat::sha1) : repo_(format) {}

  // Returns the commit's number, from 0. Unless told, each commit is later than the one before.
  size_t commit(const Snapshot& snapshot, const std::vector<size_t>& parents = {}, int64_t time = 0) {
    const std::string mark = std::to_string(++count_);
    if (time == 0) time = kTime + static_cast<int64_t>(count_);
    // One ref for all is much quicker than one each; import() ties the commits to it.
    script_ += concat("reset refs/heads/all\ncommit refs/heads/all\nmark :", mark, "\ncommitter ", kAuthor,
                      " ", std::to_string(time), " +0000\n", data(mark));
    for (const size_t parent : parents) script_ += concat("merge :", std::to_string(parent + 1), "\n");
    for (const auto& [path, version] : snapshot) {
      script_ += concat("M ", mode_digits(version.mode), " ");
      if (version.mode == FileMode::submodule) {
        script_.append(2 * id_size(repo_.format()) - version.content.size(), '0');
        script_ += concat(version.content, " ", path, "\n");
      } else {
        script_ += concat("inline ", path, "\n", data(version.content));
      }
    }
    return count_ - 1;
  }

  // Call once, after the last commit.
  const GitRepo& import() {
    std::vector<size_t> all(count_);
    for (size_t at = 0; at < all.size(); ++at) all[at] = at;
    commit({}, all);
    for (const size_t at : all) script_ += concat("get-mark :", std::to_string(at + 1), "\n");
    // Git's default is to give a compressor's memory back to the system after each object.
    repo_.set_env("MALLOC_TRIM_THRESHOLD_", "100000000");
    ids_ = split(repo_.git({"fast-import", "--quiet"}, script_));
    return repo_;
  }

  const std::string& id(size_t commit) const { return ids_.at(commit); }

 private:
  static std::string data(Bytes bytes) {
    return concat("data ", std::to_string(bytes.size()), "\n", bytes, "\n");
  }

  GitRepo repo_;
  std::string script_;
  size_t count_ = 0;
  std::vector<std::string> ids_;
};

}  // namespace branchly::test
