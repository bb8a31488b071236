// branchly export
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include "base/error.hpp"
#include "cli/db/large_files.hpp"
#include "cli/transfer/commands.hpp"
#include "cli/transfer/progress.hpp"

namespace branchly::cli::transfer {
namespace {

std::atomic<const char*> unfinished_file = nullptr;

void remove_unfinished_file() {
  if (const char* path = unfinished_file.exchange(nullptr)) unlink(path);
}

void on_fatal_signal(int signal) {
  remove_unfinished_file();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

// A file is written beside its place and renamed once whole. A pipe or a device is written directly.
class Output {
 public:
  explicit Output(const std::string& path) : name_(path == "-" ? "standard output" : in_quotes(path)) {
    struct stat status{};
    const bool exists = stat(path.c_str(), &status) == 0;
    if (path == "-") {
      file_.reset(stdout);
    } else if (exists && !S_ISREG(status.st_mode)) {
      file_.reset(std::fopen(path.c_str(), "wb"));
    } else {
      const mode_t mask = umask(0);
      umask(mask);
      // Renaming onto a symbolic link would replace the link, and not the file that it names.
      const std::unique_ptr<char, void (*)(void*)> target(realpath(path.c_str(), nullptr), std::free);
      path_ = target ? target.get() : path;
      mode_ = exists ? status.st_mode & 0777 : 0666 & ~mask;
      open_temporary();
    }
    if (!file_) fail();
    if (isatty(fileno(file_.get())) != 0)
      fail_invalid("a bundle is binary, and will not be written to a terminal");
  }
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;
  ~Output() { remove_unfinished_file(); }

  bool is_file() const { return !temporary_.empty(); }

  void write(Bytes bytes) {
    if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) fail();
  }

  void finish() {
    if (std::fflush(file_.get()) != 0) fail();
    if (!is_file()) return;
    const int descriptor = fileno(file_.get());
    if (fchmod(descriptor, mode_) != 0 || fsync(descriptor) != 0 ||
        std::rename(temporary_.c_str(), path_.c_str()) != 0)
      fail();
    unfinished_file = nullptr;
  }

 private:
  void open_temporary() {
    for (const int signal : {SIGHUP, SIGINT, SIGTERM, SIGXFSZ}) {
      if (std::signal(signal, on_fatal_signal) == SIG_IGN) std::signal(signal, SIG_IGN);
    }
    temporary_ = path_ + ".XXXXXX";
    const int descriptor = mkstemp(temporary_.data());
    if (descriptor < 0) fail();
    unfinished_file = temporary_.c_str();
    file_.reset(fdopen(descriptor, "wb"));
  }

  [[noreturn]] void fail() const {
    const int cause = errno;
    remove_unfinished_file();
    throw std::system_error(cause, std::generic_category(), "cannot write " + name_);
  }

  std::string name_;
  std::string path_;
  std::string temporary_;
  mode_t mode_ = 0;
  std::unique_ptr<FILE, int (*)(FILE*)> file_{nullptr, std::fclose};
};

}  // namespace

int run_export(const ExportOptions& options) {
  Output output(options.file);
  db::Connection database(options.db);
  const db::Extension extension(database);
  Progress progress;
  progress.begin("Exporting");
  uint64_t size = 0;
  // In FROM, the server would gather the whole bundle before sending any of it.
  database.stream(extension.select("branchly_bundle_stream($1)"), {options.repo}, [&](const db::Row& row) {
    output.write(row[0]);
    size += row[0].size();
    progress.advance(0, row[0].size());
  });
  output.finish();
  progress.erase();
  if (output.is_file())
    std::printf("Exported %s to %s (%s)\n", options.repo.c_str(), options.file.c_str(),
                show_size(size).c_str());
  if (const uint64_t count = db::LargeFiles(database, extension, options.repo).count()) {
    std::fprintf(
        stderr,
        "warning: a bundle holds only the pointers of Git LFS files, and not their content (%s here)\n"
        "hint: Get it from the gateway with git lfs fetch --all, or move the repository with branchly "
        "migrate.\n",
        std::to_string(count).c_str());
  }
  return 0;
}

}  // namespace branchly::cli::transfer
