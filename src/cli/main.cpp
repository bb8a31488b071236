// The `branchly` program's command line. CLI11 is slow to compile, so no other file includes it.
#include <CLI/CLI.hpp>
#include <functional>
#include <memory>

#include "base/error.hpp"
#include "base/secrets.hpp"
#include "base/text.hpp"
#include "cli/report.hpp"
#include "cli/serve/serve.hpp"
#include "cli/sync/options.hpp"
#include "cli/transfer/commands.hpp"

namespace branchly::cli {
namespace {

// Each add_NAME declares a subcommand, which sets this when it is the one chosen.
using Command = std::function<int()>;

void add_number(CLI::App& subcommand, const char* name, unsigned& value, unsigned least,
                const char* description, unsigned most = 1'000'000) {
  subcommand.add_option(name, value, description)
      ->type_name("N")
      ->check(CLI::Range(least, most).description(""))
      ->capture_default_str();
}

void add_serve(CLI::App& app, Command& command) {
  const auto options = std::make_shared<serve::Options>();
  CLI::App& serve =
      *app.add_subcommand("serve", "Serve repositories to Git and to browsers at http://HOST/TENANT/NAME");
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
  serve
      .add_option("--cors-origin", options->cors_origins,
                  "Let pages of this origin call the gateway; repeatable")
      ->type_name("ORIGIN")
      ->delimiter(',');
  serve.add_flag("--no-pages", options->no_pages, "Serve no pages for browsing repositories");
  auto* cert =
      serve.add_option("--tls-cert", options->tls_cert, "Serve HTTPS with this PEM certificate chain");
  auto* key = serve.add_option("--tls-key", options->tls_key, "The certificate's PEM private key");
  cert->type_name("FILE")->check(CLI::ExistingFile.description(""))->needs(key);
  key->type_name("FILE")->check(CLI::ExistingFile.description(""))->needs(cert);
  add_number(serve, "--pool-size", options->pool_size, 1, "Most database connections for requests");
  add_number(serve, "--max-connections", options->max_connections, 1, "Most client connections");
  add_number(serve, "--max-connections-per-address", options->max_connections_per_address, 0,
             "Most connections from one address; 0 sets no limit");
  add_number(serve, "--timeout", options->timeout_seconds, 1,
             "Seconds to wait for a silent client, or for the pool");
  add_number(serve, "--shutdown-timeout", options->shutdown_seconds, 0,
             "Seconds that requests get to finish on SIGTERM");
  add_number(serve, "--spool-size", options->spool_megabytes, 1,
             "Megabytes under TMPDIR for transfers under way");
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
      "import", "Load a Git repository from a URL or a folder, a bundle or a fast-import stream");
  sub.add_option("SOURCE", options->file,
                 "A URL, a repository's folder, a bundle or a stream; - is standard input")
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
  sub.add_option("-b,--branch", options->branches,
                 "From a URL, only the branches that match, with their tags; repeatable")
      ->type_name("PATTERN")
      ->allow_extra_args(false);
  sub.add_flag("--no-lfs", options->no_lfs, "Leave out the content of Git LFS files");
  add_number(sub, "--timeout", options->timeout_seconds, 1, "Seconds to wait for a silent host");
  sub.footer(R"(Examples:
  branchly import https://github.com/libgit2/libgit2 acme/libgit2
  branchly import --branch main --branch 'release/*' git@gitlab.com:acme/site.git acme/site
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

void add_sync(CLI::App& app, Command& command) {
  const auto options = std::make_shared<sync::Options>();
  CLI::App& sub = *app.add_subcommand("sync", "Keep repositories in step with their remotes on Git hosts");
  add_db_option(sub, options->db);
  sub.add_option("--allow-host", options->allowed_hosts,
                 "A host that remotes may reach, or *.DOMAIN; repeatable")
      ->type_name("HOST[:PORT]")
      ->delimiter(',')
      ->required();
  sub.add_option("--credentials", options->credentials,
                 "Holds TENANT/HOST.login, TENANT/HOST.key and known_hosts")
      ->type_name("FOLDER")
      ->check(CLI::ExistingDirectory.description(""));
  sub.add_option("--credential-helper", options->credential_helper,
                 "A Git credential helper, which is told the tenant")
      ->type_name("COMMAND");
  sub.add_option("--ca-file", options->ca_file, "Trust these PEM certificates for HTTPS")
      ->type_name("FILE")
      ->check(CLI::ExistingFile.description(""));
  add_number(sub, "--jobs", options->jobs, 1, "Most remotes at a time", 1000);
  add_number(sub, "--jobs-per-host", options->jobs_per_host, 1, "Most of those on one host");
  add_number(sub, "--pool-size", options->pool_size, 1, "Most database connections for them");
  add_number(sub, "--timeout", options->timeout_seconds, 1, "Seconds to wait for a silent host");
  add_number(sub, "--job-timeout", options->job_seconds, 1, "Seconds that one sync may take");
  add_number(sub, "--lease", options->lease_seconds, 1,
             "Seconds before another process takes over from a dead one", 3600);
  sub.add_flag("--once", options->once, "Sync what is due, and exit: with 1 if any remote has an error");
  sub.add_flag("--quiet", options->quiet, "Log only problems");
  sub.footer(R"(Remotes come from branchly_add_remote, and branchly_remotes shows how they fare.

Examples:
  branchly sync --db postgresql://sync@localhost/app --allow-host github.com --credentials /etc/branchly/credentials
  branchly sync --allow-host gitlab.com --credential-helper /usr/local/bin/token-for-tenant)");
  sub.callback([&command, options] { command = [options] { return sync::run(*options); }; });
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
  add_sync(app, command);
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
