// The `branchly` program's command line. CLI11 is slow to compile, so no other file includes it.
#include <CLI/CLI.hpp>
#include <functional>
#include <memory>

#include "base/error.hpp"
#include "base/secrets.hpp"
#include "base/text.hpp"
#include "cli/report.hpp"
#include "cli/serve/serve.hpp"
#include "cli/transfer/commands.hpp"

namespace branchly::cli {
namespace {

// Each add_NAME declares a subcommand, which sets this when it is the one chosen.
using Command = std::function<int()>;

void add_serve(CLI::App& app, Command& command) {
  const auto options = std::make_shared<serve::Options>();
  CLI::App& serve =
      *app.add_subcommand("serve", "Serve repositories to Git clients at http://HOST/TENANT/NAME.git");
  const auto add_number = [&](const char* name, unsigned& value, unsigned least, const char* description) {
    serve.add_option(name, value, description)
        ->type_name("N")
        ->check(CLI::Range(least, 1'000'000U).description(""))
        ->capture_default_str();
  };
  serve.add_option("--listen", options->listen, "Where to listen; port 0 takes any free one")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  serve.add_option("--db", options->db, "The database; by default, as libpq's environment says")
      ->type_name("CONNINFO");
  serve
      .add_option("--replica", options->replica,
                  "A standby of that database, for fetches while it is up to date")
      ->type_name("CONNINFO");
  auto* no_auth = serve.add_flag("--no-auth", options->no_auth, "Ask for no credentials; on loopback only");
  serve
      .add_option("--auth-function", options->auth_function,
                  "Check credentials with this SQL function, not as tokens")
      ->type_name("SCHEMA.NAME")
      ->excludes(no_auth);
  auto* cert =
      serve.add_option("--tls-cert", options->tls_cert, "Serve HTTPS with this PEM certificate chain");
  auto* key = serve.add_option("--tls-key", options->tls_key, "The certificate's PEM private key");
  cert->type_name("FILE")->check(CLI::ExistingFile.description(""))->needs(key);
  key->type_name("FILE")->check(CLI::ExistingFile.description(""))->needs(cert);
  add_number("--pool-size", options->pool_size, 1, "Most database connections for Git requests");
  add_number("--max-connections", options->max_connections, 1, "Most client connections");
  add_number("--max-connections-per-address", options->max_connections_per_address, 0,
             "Most connections from one address; 0 sets no limit");
  add_number("--timeout", options->timeout_seconds, 1,
             "Seconds to wait for a silent client, or for the pool");
  add_number("--shutdown-timeout", options->shutdown_seconds, 0,
             "Seconds that requests get to finish on SIGTERM");
  add_number("--spool-size", options->spool_megabytes, 1, "Megabytes under TMPDIR for transfers under way");
  serve.add_flag("--quiet", options->quiet, "Log only the requests that fail on the server's side");
  serve.footer(R"(Examples:
  branchly serve --db postgresql://gateway@localhost/app
  git clone http://git:TOKEN@127.0.0.1:8080/acme/site.git    # TOKEN from branchly_create_token
  branchly serve --listen 0.0.0.0:8443 --tls-cert cert.pem --tls-key key.pem --auth-function app.git_auth)");
  serve.callback([&command, options] { command = [options] { return serve::run(*options); }; });
}

void add_db_option(CLI::App& subcommand, std::string& conninfo) {
  subcommand.add_option("--db", conninfo, "The database; by default, as libpq's environment says")
      ->type_name("CONNINFO");
}

void add_import(CLI::App& app, Command& command) {
  const auto options = std::make_shared<transfer::ImportOptions>();
  CLI::App& sub = *app.add_subcommand(
      "import", "Load a Git repository, a bundle or a fast-import stream, in one transaction");
  sub.add_option("SOURCE", options->file, "A repository's folder, a bundle or a stream; - is standard input")
      ->type_name("")
      ->required();
  sub.add_option("REPO", options->repo, "TENANT/NAME; created if it does not exist")
      ->type_name("")
      ->required();
  add_db_option(sub, options->db);
  sub.add_option("--object-format", options->object_format, "For a stream into a new repository")
      ->type_name("sha256|sha1")
      ->check(CLI::IsMember({"sha256", "sha1"}).description(""));
  sub.add_flag("--force", options->force, "Overwrite refs even if history is lost");
  sub.footer(R"(Examples:
  branchly import ~/src/site acme/site
  git bundle create site.bundle --all && branchly import site.bundle acme/site
  find . -name '*,v' | cvs-fast-export | branchly import - acme/legacy
  git fast-export --all | branchly import --object-format sha256 - acme/site)");
  sub.callback([&command, options] { command = [options] { return transfer::run_import(*options); }; });
}

void add_export(CLI::App& app, Command& command) {
  const auto options = std::make_shared<transfer::ExportOptions>();
  CLI::App& sub = *app.add_subcommand("export", "Write a repository's refs and history as a Git bundle");
  sub.add_option("REPO", options->repo, "TENANT/NAME")->type_name("")->required();
  sub.add_option("FILE", options->file, "The bundle; - is standard output")->type_name("")->required();
  add_db_option(sub, options->db);
  sub.footer(R"(Examples:
  branchly export acme/site site.bundle && git clone site.bundle
  branchly export --db old acme/site - | branchly import --db new - acme/site)");
  sub.callback([&command, options] { command = [options] { return transfer::run_export(*options); }; });
}

void add_migrate(CLI::App& app, Command& command) {
  const auto options = std::make_shared<transfer::MigrateOptions>();
  CLI::App& sub = *app.add_subcommand("migrate", "Copy a tenant, or everything, between two live databases");
  sub.add_option("--from", options->from, "The source, which is only read")
      ->type_name("CONNINFO")
      ->required();
  sub.add_option("--to", options->to, "The destination")->type_name("CONNINFO")->required();
  sub.add_option("--tenant", options->tenant, "Only this tenant")->type_name("NAME");
  sub.add_flag("--prune", options->prune, "Delete the copied tenants' repositories that the source lacks");
  sub.add_flag("--force", options->force, "Replace repositories that were written to at the destination");
  sub.footer(R"(Run it again to resume, or to send what has changed since.

Examples:
  branchly migrate --from postgresql://old/app --to postgresql://new/app
  branchly migrate --from service=shard1 --to service=shard2 --tenant acme --prune)");
  sub.callback([&command, options] { command = [options] { return transfer::run_migrate(*options); }; });
}

// Throws, with the likeliest one, if there is none.
const CLI::App& subcommand_named(const CLI::App& app, const std::string& word) {
  std::vector<std::string> names;
  for (const CLI::App* subcommand : app.get_subcommands({})) {
    if (subcommand->get_name() == word) return *subcommand;
    names.push_back(subcommand->get_name());
  }
  names.emplace_back("help");
  const auto meant = likely_meant(word, names);
  throw Error(ErrorCode::invalid, "there is no subcommand " + in_quotes(word))
      .hint(meant ? concat("Did you mean \"branchly ", *meant, "\"?") : R"("branchly help" lists them.)");
}

int run(int argc, char** argv) {
  CLI::App app("Git inside PostgreSQL.", "branchly");
  app.require_subcommand(1);
  app.set_version_flag("--version", "branchly " BRANCHLY_VERSION);
  Command command;
  add_serve(app, command);
  add_import(app, command);
  add_export(app, command);
  add_migrate(app, command);
  app.footer(R"(Run "branchly help SUBCOMMAND" for its options and examples.)");

  const std::vector<std::string> words(argv + 1, argv + argc);
  if (!words.empty() && words.front() == "help") {
    const std::string text =
        words.size() == 1 ? app.help() : subcommand_named(app, words[1]).help("branchly");
    std::fputs(text.c_str(), stdout);
    return 0;
  }
  if (!words.empty() && !words.front().starts_with('-')) subcommand_named(app, words.front());
  app.failure_message([](const CLI::App* failed, const CLI::Error& error) {
    return without_secrets(CLI::FailureMessage::simple(failed, error));
  });
  CLI11_PARSE(app, argc, argv);
  return command();
}

}  // namespace
}  // namespace branchly::cli

int main(int argc, char** argv) {
  return branchly::cli::run_reporting_errors("branchly", [&] { return branchly::cli::run(argc, argv); });
}
