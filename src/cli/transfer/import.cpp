// branchly import

#include <cstdio>

#include "base/error.hpp"
#include "base/object_id.hpp"
#include "cli/db/connection.hpp"
#include "cli/db/extension.hpp"
#include "cli/transfer/commands.hpp"
#include "cli/transfer/input.hpp"
#include "cli/transfer/progress.hpp"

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

void create_if_absent(db::Connection& database, const db::Extension& extension, const ImportOptions& options,
                      const Input& input) {
  database.exec("SAVEPOINT probe");
  try {
    database.exec(extension.select("branchly_feed($1, '')"), {options.repo});
  } catch (const db::SqlError& error) {
    if (error.sqlstate != sqlstate(ErrorCode::not_found)) throw;
    database.exec("ROLLBACK TO probe");
    database.exec(
        extension.select(
            "branchly_create_repo($1, initial_commit => false, object_format => $2, default_branch => $3)"),
        {options.repo, options.object_format, input.head()});
  }
  database.exec("RELEASE probe");
}

void check_bundle_format(const Input& input, Bytes start, Bytes wanted) {
  const bool is_sha256 = start.substr(0, start.find("\n\n")).find("\n@object-format=sha256") != Bytes::npos;
  const Bytes held = format_name(is_sha256 ? ObjectFormat::sha256 : ObjectFormat::sha1);
  if (held == wanted) return;
  throw Error(ErrorCode::invalid, concat(input.name(), " holds ", held, " objects, not ", wanted))
      .hint(concat("Import it as it is. Then branchly_fork(repo, new_repo, object_format => '", wanted,
                   "') converts it."));
}

}  // namespace

int run_import(const ImportOptions& options) {
  Input input(options.file);
  Bytes chunk = input.read();
  check_start(input, chunk);
  const bool is_bundle = chunk.starts_with("# v2 git bundle\n") || chunk.starts_with("# v3 git bundle\n");

  if (is_bundle && options.object_format) check_bundle_format(input, chunk, *options.object_format);

  Progress progress;
  db::Connection database(options.db);
  const db::Extension extension(database);
  database.exec("BEGIN ISOLATION LEVEL READ COMMITTED");
  // So that the server gives up a long import as soon as this program is stopped.
  database.exec("SET LOCAL client_connection_check_interval = 1000");
  create_if_absent(database, extension, options, input);

  progress.begin("Sending", input.size());
  for (; !chunk.empty(); chunk = input.read()) {
    database.exec(extension.select("branchly_feed($1, $2, fast_import => $3)"),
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
    db::Parameters values = {options.repo, options.force ? "true" : "false"};
    const bool names_format = !is_bundle && options.object_format;
    if (names_format) values.emplace_back(options.object_format);
    refs = database.value(
        extension.select(concat(is_bundle ? "branchly_unbundle" : "branchly_fast_import", "($1, '', $2",
                                names_format ? ", object_format => $3" : "", ")::text")),
        values);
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
