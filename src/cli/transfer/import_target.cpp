#include "cli/transfer/import_target.hpp"

#include <cstdio>

#include "base/error.hpp"
#include "base/text.hpp"

namespace branchly::cli::transfer {

ImportTarget::ImportTarget(const ImportOptions& options, const std::optional<std::string>& head,
                           Progress& progress)
    : options_(options), progress_(progress), database_(options.db), extension_(database_) {
  database_.exec("BEGIN ISOLATION LEVEL READ COMMITTED");
  // So that the server gives up a long import as soon as this program is stopped.
  database_.exec("SET LOCAL client_connection_check_interval = 1000");
  database_.exec("SAVEPOINT probe");
  try {
    database_.exec(extension_.select("branchly_feed($1, '')"), {options.repo});
  } catch (const db::SqlError& error) {
    if (error.sqlstate != sqlstate(ErrorCode::not_found)) throw;
    database_.exec("ROLLBACK TO probe");
    database_.exec(
        extension_.select(
            "branchly_create_repo($1, initial_commit => false, object_format => $2, default_branch => $3)"),
        {options.repo, options.object_format, head});
  }
  database_.exec("RELEASE probe");
  database_.watch([&] {
    progress.advance();
    return false;
  });
}

void ImportTarget::feed(Bytes chunk, Form form) {
  database_.exec(extension_.select("branchly_feed($1, $2, fast_import => $3)"),
                 {options_.repo, db::Bytea{chunk}, form == Form::stream ? "true" : "false"});
}

void ImportTarget::store(Form form) {
  progress_.begin("Storing");
  db::Parameters values = {options_.repo, options_.force ? "true" : "false"};
  const bool names_format = form == Form::stream && options_.object_format;
  if (names_format) values.emplace_back(options_.object_format);
  try {
    const auto count = database_.value(
        extension_.select(concat(form == Form::bundle ? "branchly_unbundle" : "branchly_fast_import",
                                 "($1, '', $2", names_format ? ", object_format => $3" : "", ")::text")),
        values);
    refs_ += parse_decimal(count.value_or("")).value_or(0);
  } catch (db::SqlError& error) {
    if (error.sqlstate == sqlstate(ErrorCode::stale_ref)) error.hint = "Pass --force to overwrite it.";
    throw;
  }
}

void ImportTarget::add_large_files(FunctionRef<void(std::span<const LfsPointer>, TakeLargeFile)> find) {
  if (options_.no_lfs) return;
  db::LargeFiles files(database_, extension_, options_.repo);
  const std::vector<LfsPointer> missing = files.missing(nullptr, nullptr);
  if (missing.empty()) return;
  progress_.begin("Large files", missing.size());
  for (const LfsPointer& object : missing) files.expect(object);
  find(missing, [&](const LfsPointer& object, ByteSource& content) {
    files.write(object, content);
    progress_.advance(1, object.size);
    ++large_files_;
  });
  missing_large_files_ = missing.size() - large_files_;
}

void ImportTarget::commit() {
  database_.exec("COMMIT");
  progress_.erase();
  const auto counted = [](uint64_t count, Bytes thing) {
    return concat(std::to_string(count), " ", thing, count == 1 ? "" : "s");
  };
  std::printf("Imported %s%s into %s\n", counted(refs_, "ref").c_str(),
              large_files_ > 0 ? (" and " + counted(large_files_, "LFS file")).c_str() : "",
              options_.repo.c_str());
  if (missing_large_files_ > 0) {
    std::fprintf(stderr,
                 "warning: the source lacks the content of %s; branchly_fsck lists what is missing\n"
                 "hint: From a clone that has it, run git lfs push --all.\n",
                 counted(missing_large_files_, "LFS file").c_str());
  }
}

void require_format(const ImportOptions& options, Bytes source, ObjectFormat held) {
  if (!options.object_format || options.object_format == format_name(held)) return;
  throw Error(ErrorCode::invalid,
              concat(source, " holds ", format_name(held), " objects, not ", *options.object_format))
      .hint(concat("Import it as it is. Then branchly_fork(repo, new_repo, object_format => '",
                   *options.object_format, "') converts it."));
}

}  // namespace branchly::cli::transfer
