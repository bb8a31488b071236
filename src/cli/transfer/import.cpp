// branchly import
#include <sys/stat.h>

#include <cstdio>
#include <system_error>

#include "base/error.hpp"
#include "cli/db/connection.hpp"
#include "cli/transfer/commands.hpp"
#include "cli/transfer/progress.hpp"

namespace branchly::cli::transfer {
namespace {

class Input {
 public:
  explicit Input(const std::string& path)
      : name_(path == "-" ? "standard input" : in_quotes(path)),
        file_(path == "-" ? stdin : std::fopen(path.c_str(), "rb"), std::fclose) {
    if (!file_) fail();
  }

  const std::string& name() const { return name_; }

  // 0 for a pipe.
  uint64_t size() const {
    struct stat status {};
    return fstat(fileno(file_.get()), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : 0;
  }

  // Empty at the end. It lasts until the next call.
  Bytes read() {
    const size_t size = std::fread(buffer_.data(), 1, buffer_.size(), file_.get());
    if (std::ferror(file_.get()) != 0) fail();
    return Bytes(buffer_).substr(0, size);
  }

 private:
  [[noreturn]] void fail() const {
    throw std::system_error(errno, std::generic_category(), "cannot read " + name_);
  }

  std::string name_;
  std::string buffer_ = std::string(1 << 20, '\0');
  std::unique_ptr<FILE, int (*)(FILE*)> file_;
};

// The likely mistakes, which the server could only call a malformed stream.
void check_start(const Input& input, Bytes start) {
  const auto refuse = [&](Bytes what, const char* hint) {
    throw Error(ErrorCode::invalid, concat(input.name(), " is ", what)).hint(hint);
  };
  if (start.empty()) refuse("empty", "Give a Git bundle or a fast-import stream.");
  if (start.starts_with("\x1f\x8b"))
    refuse("compressed", "Pipe it through gunzip into branchly import - REPO.");
  if (start.starts_with("PACK"))
    refuse("a pack, which names no refs", "Make a bundle with git bundle create.");
  if (start.starts_with("SVN-fs-dump")) refuse("a Subversion dump", "Convert it with svn-all-fast-export.");
}

void create_if_absent(db::Connection& database, const ImportOptions& options) {
  database.exec("SAVEPOINT probe");
  try {
    database.exec("SELECT branchly_feed($1, '')", {options.repo});
  } catch (const db::SqlError& error) {
    if (error.sqlstate != sqlstate(ErrorCode::not_found)) throw;
    database.exec("ROLLBACK TO probe");
    database.exec("SELECT branchly_create_repo($1, initial_commit => false, object_format => $2)",
                  {options.repo, options.object_format});
  }
  database.exec("RELEASE probe");
}

// A repository that exists but has no format yet takes the default one from a stream.
void require_format(db::Connection& database, const std::string& repo, const std::string& format) {
  database.exec("SELECT set_config('branchly.default_object_format', $1, true)", {format});
  const auto held = database.value(
      "SELECT object_format FROM branchly.repos"
      " WHERE $1 IN (tenant || '/' || name, CASE tenant WHEN current_setting('branchly.tenant') THEN name "
      "END)",
      {repo});
  if (held && held != format) fail_invalid(concat("the repository holds ", *held, " objects, not ", format));
}

}  // namespace

int run_import(const ImportOptions& options) {
  Input input(options.file);
  Bytes chunk = input.read();
  check_start(input, chunk);
  const bool is_bundle = chunk.starts_with("# v2 git bundle\n") || chunk.starts_with("# v3 git bundle\n");

  Progress progress;
  db::Connection database(options.db);
  database.exec("BEGIN ISOLATION LEVEL READ COMMITTED");
  // So that the server gives up a long import as soon as this program is stopped.
  database.exec("SET LOCAL client_connection_check_interval = 1000");
  create_if_absent(database, options);
  if (options.object_format) require_format(database, options.repo, *options.object_format);

  progress.begin("Sending", input.size());
  for (; !chunk.empty(); chunk = input.read()) {
    database.exec("SELECT branchly_feed($1, $2, fast_import => $3)",
                  {options.repo, db::Bytea{chunk}, is_bundle ? "false" : "true"});
    progress.advance(chunk.size(), chunk.size());
  }

  progress.begin("Storing");
  database.watch([&] {
    progress.advance();
    return false;
  });
  std::optional<std::string> refs;
  try {
    refs = database.value(
        concat("SELECT ", is_bundle ? "branchly_unbundle" : "branchly_fast_import", "($1, '', $2)::text"),
        {options.repo, options.force ? "true" : "false"});
  } catch (db::SqlError& error) {
    if (error.sqlstate == sqlstate(ErrorCode::stale_ref)) error.hint = "Pass --force to overwrite it.";
    throw;
  }
  database.exec("COMMIT");
  progress.erase();
  std::printf("Imported %s %s into %s\n", refs.value_or("0").c_str(), refs == "1" ? "ref" : "refs",
              options.repo.c_str());
  return 0;
}

}  // namespace branchly::cli::transfer
