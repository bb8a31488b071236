#include "cli/system/descriptor.hpp"

#include <fcntl.h>
#include <sys/resource.h>

#include <filesystem>
#include <system_error>

namespace branchly::cli {

void fail_system(const char* action) { throw std::system_error(errno, std::generic_category(), action); }

void allow_all_descriptors() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

Descriptor nameless_file() {
  std::string path = std::filesystem::temp_directory_path() / "branchly-spool-XXXXXX";
  Descriptor file(mkostemp(path.data(), O_CLOEXEC));
  if (!file) fail_system("cannot create a temporary file");
  unlink(path.c_str());
  return file;
}

}  // namespace branchly::cli
