// Keys for one test, in a folder of their own, and git set up to sign and verify with them.
#pragma once

#include "base/bytes.hpp"
#include "support/git.hpp"

namespace branchly::test {

inline constexpr const char* kAuthorEmail = "author@example.com";

class SshKey {
 public:
  explicit SshKey(const std::string& type = "ed25519", const std::string& bits = "256") {
    output_of({"ssh-keygen", "-q", "-t", type, "-b", bits, "-N", "", "-C", "a comment", "-f", path()});
  }

  std::string path() const { return folder_ / "key"; }
  std::string public_key() const { return read_file(path() + ".pub"); }
  std::string sign(const std::string& payload, Arguments more = {"-n", "git"}) const {
    more.insert(more.begin(), {"ssh-keygen", "-q", "-Y", "sign", "-f", path()});
    return output_of(more, {payload});
  }
  // `options` are those of an allowed_signers line, with a space after them.
  void use_in(const GitRepo& git, const std::string& options = "") const {
    git.git({"config", "gpg.format", "ssh"});
    git.git({"config", "user.signingKey", path()});
    git.git({"config", "gpg.ssh.allowedSignersFile",
             folder_.write("allowed", concat(kAuthorEmail, " ", options, public_key()))});
  }

 private:
  TempDir folder_;
};

class Gpg {
 public:
  Gpg() = default;
  Gpg(const Gpg&) = delete;
  Gpg& operator=(const Gpg&) = delete;
  ~Gpg() { run({"gpgconf", "--homedir", home(), "--kill", "gpg-agent"}); }

  std::string home() const { return home_.path(); }
  std::string operator()(Arguments arguments, const std::string& input = "") const {
    arguments.insert(arguments.begin(),
                     {"gpg", "--homedir", home(), "--batch", "--quiet", "--passphrase", ""});
    return output_of(arguments, {input});
  }
  // Returns its fingerprint. It is made in 2020, so that it can have expired.
  std::string new_key(const std::string& algorithm, const std::string& usage = "sign",
                      const std::string& expiry = "never") const {
    const std::string status = (*this)({"--faked-system-time", "20200101T000000", "--status-fd", "1", "--yes",
                                        "--quick-generate-key", kAuthor, algorithm, usage, expiry});
    return status.substr(status.find("KEY_CREATED P ") + 14, 40);
  }
  std::string exported(const std::string& key) const { return (*this)({"--armor", "--export", key}); }
  void use_in(GitRepo& git, const std::string& key) const {
    git.set_env("GNUPGHOME", home());
    git.git({"config", "gpg.format", "openpgp"});
    git.git({"config", "user.signingKey", key});
  }

 private:
  TempDir home_;
};

}  // namespace branchly::test
