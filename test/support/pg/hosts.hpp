// Git hosts on loopback for one test, and a repository that is kept in step with one.
#pragma once

#include <gmock/gmock.h>
#include <netinet/in.h>
#include <pwd.h>
#include <unistd.h>

#include "support/pg/gateway.hpp"
#include "support/pg/programs.hpp"

namespace branchly::test {

// git http-backend, behind test/support/git_host.py.
class WebHost {
 public:
  explicit WebHost(bool with_tls = false)
      : scheme_(with_tls ? "https://" : "http://"), process_(command(with_tls), {.env = GitRepo().env()}) {
    if (!eventually([&] { return process_.out().ends_with('\n') || !process_.running(); }) ||
        !process_.running())
      throw std::runtime_error("the host did not start: " + process_.err());
  }

  // Serves that repository under `name`, and returns its URL.
  std::string serve(const GitRepo& repo, const std::string& name) const {
    std::filesystem::create_directory_symlink(repo.path(), root_ / name);
    return url(name);
  }
  std::string endpoint() const { return "127.0.0.1:" + without_final_newlines(process_.out()); }
  std::string url(const std::string& name) const { return concat(scheme_, endpoint(), "/", name); }
  std::string certificate() const { return root_ / "certificate"; }
  void act(const std::string& name, const std::string& lines) const {
    std::filesystem::rename(root_.write("next.act", lines), root_ / (name + ".act"));
  }
  std::string requests() const {
    return std::filesystem::exists(root_ / "requests") ? read_file(root_ / "requests") : "";
  }
  int last_pack_size() const { return std::stoi(read_file(root_ / "last-pack-size")); }

 private:
  Arguments command(bool with_tls) const {
    if (!with_tls) return {"/usr/bin/python3", "test/support/git_host.py", root_.path()};
    output_of({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
               "-subj", "/CN=host", "-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate(),
               "-keyout", root_ / "key"});
    return {"/usr/bin/python3", "test/support/git_host.py", root_.path(), certificate(), root_ / "key"};
  }

  TempDir root_;
  std::string scheme_;
  Process process_;
};

// An sshd that lets one key in, as the user who runs the tests, and only to git-shell.
class SshHost {
 public:
  explicit SshHost(bool passes_version = true) {
    for (const char* name : {"host", "user"})
      output_of({"ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", files_ / name});
    // Debian makes it only as its own service starts.
    if (geteuid() == 0) std::filesystem::create_directories("/run/sshd");
    files_.write("known_hosts", concat("[127.0.0.1]:", port_, " ", read_file(files_ / "host.pub")));
    const std::string config =
        files_.write("config", concat("ListenAddress 127.0.0.1:", port_, "\nHostKey ", files_ / "host",
                                      "\nAuthorizedKeysFile ", files_ / "user.pub",
                                      "\nPidFile none\nStrictModes no\nAuthenticationMethods "
                                      "publickey\nDisableForwarding yes\nKexAlgorithms curve25519-sha256\n",
                                      geteuid() == 0 ? "UsePAM yes\n" : "",
                                      "ForceCommand git-shell -c \"$SSH_ORIGINAL_COMMAND\"\n",
                                      passes_version ? "AcceptEnv GIT_PROTOCOL\n" : ""));
    Process& sshd = process_.emplace(Arguments{"/usr/sbin/sshd", "-D", "-e", "-f", config});
    if (!eventually([&] { return sshd.err().find("listening") != std::string::npos || !sshd.running(); }) ||
        !sshd.running())
      throw std::runtime_error("sshd did not start: " + sshd.err());
  }

  std::string endpoint() const { return "127.0.0.1:" + port_; }
  std::string url(const std::string& path) const {
    return concat("ssh://", getpwuid(geteuid())->pw_name, "@", endpoint(), path);
  }
  std::string key() const { return files_ / "user"; }
  std::string known_hosts() const { return files_ / "known_hosts"; }

 private:
  static std::string free_port() {
    const int probe = socket(AF_INET, SOCK_STREAM, 0);
    sockaddr_in address{AF_INET, 0, {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof address;
    const bool found = bind(probe, reinterpret_cast<sockaddr*>(&address), size) == 0 &&
                       getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size) == 0;
    close(probe);
    if (!found) throw std::runtime_error("no port is free");
    return std::to_string(ntohs(address.sin_port));
  }

  TempDir files_;
  std::string port_ = free_port();
  std::optional<Process> process_;
};

// Whatever proxy and Git settings the machine has play no part.
inline Environment program_env(const Database& db, const GitRepo& home,
                               const std::string& role = kSuperuser) {
  Environment env = db.env(role);
  env.insert(home.env().begin(), home.env().end());
  env.insert({{"no_proxy", "127.0.0.1"}, {"NO_PROXY", "127.0.0.1"}});
  return env;
}

// `theirs` is on a host, with one commit. acme/site is new.
struct Mirrored : testing::Test {
  Mirrored() {
    theirs.git({"config", "receive.denyCurrentBranch", "ignore"});
    theirs.commit("Start", {{"a.txt", "a\n"}, {"config.json", "{\"x\": 1, \"y\": 1}\n"}});
    db.exec("SELECT branchly_create_repo('acme/site')");
  }

  // `settings` are further arguments, each after a comma.
  void add_remote(const std::string& settings = "") {
    db.exec("SELECT branchly_add_remote('acme/site', 'origin', $1, replace => true" + settings + ")", url);
  }
  Arguments sync_command(Arguments more = {}) const {
    more.insert(more.begin(), {"build/branchly", "sync", "--allow-host", host.endpoint()});
    return more;
  }
  RunOptions sync_options() const { return {.env = program_env(db, theirs)}; }
  // Of every remote, whether or not it is due.
  RunResult sync(Arguments more = {}) {
    db.exec("SELECT branchly_sync_remote(repo) FROM branchly_repos()");
    more.emplace_back("--once");
    return run(sync_command(std::move(more)), sync_options());
  }
  void expect_level() {
    const RunResult result = sync();
    EXPECT_TRUE(result.ok()) << result.err;
    EXPECT_EQ(shown_refs(db, "acme/site"), split(theirs.git({"show-ref"})));
  }

  std::string commit_here(const std::string& path, const std::string& content,
                          const std::string& branch = "main") {
    return db.value(
        "SELECT branchly_commit('acme/site', 'Here', jsonb_build_object($1::text, $2::text), branch => $3)",
        path, content, branch);
  }
  // On main, wherever a push has left that.
  std::string commit_there(const std::string& path, const std::string& content) const {
    theirs.git({"reset", "--quiet", "--hard"});
    return theirs.commit("There", {{path, content}});
  }
  std::string tip_here(const std::string& ref = "main") {
    return db.value("SELECT branchly_resolve('acme/site', $1)", ref);
  }
  std::string tip_there(const std::string& ref = "main") const { return theirs.id(ref).hex(); }
  std::string shown(const std::string& column, const std::string& repo = "acme/site") {
    return db.value(concat("SELECT ", column, " FROM branchly_remotes($1)"), repo);
  }
  std::string reason(const std::string& ref = "refs/heads/main") {
    return shown("stopped -> '" + ref + "' ->> 'reason'");
  }

  Database db;
  GitRepo theirs{ObjectFormat::sha1};
  WebHost host;
  std::string url = host.serve(theirs, "site");
};

}  // namespace branchly::test
