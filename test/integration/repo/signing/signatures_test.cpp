// Signatures, against git verify-commit and git verify-tag.
#include "base/base64.hpp"
#include "support/keys.hpp"
#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::signatures_test {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

struct Signatures : Site {
  std::string add(const std::string& key, const std::string& more = "", const char* email = kAuthorEmail,
                  const char* scope = "acme") {
    return db.value("SELECT branchly_add_signer($1, $2, $3" + more + ")", scope, email, key);
  }

  // Our status of what `source` calls `revision`, which must be good just when git accepts it.
  std::string status(const GitRepo& source, const std::string& revision) {
    const std::string repo = concat("acme/", format_name(source.format()));
    db.sqlstate("SELECT branchly_create_repo($1, initial_commit => false)", repo);
    db.exec("SELECT branchly_unpack($1, $2)", repo, Bytea{source.pack({revision})});
    std::string ours =
        db.value("SELECT status FROM branchly_verify($1, $2)", repo, source.id(revision).hex());
    const RunResult theirs = source.try_git({"verify-" + source.git({"cat-file", "-t", revision}), revision});
    EXPECT_EQ(ours == "good", theirs.ok()) << ours << ": " << theirs.err;
    return ours;
  }

  static std::string store(const GitRepo& source, const std::string& content, const char* type = "commit") {
    return source.git({"hash-object", "-w", "--literally", "--stdin", "-t", type}, content);
  }

  // Signs and verifies a commit and a tag, and each again with a letter changed.
  void expect_agreement(const GitRepo& source) {
    source.shell("git commit -qS --allow-empty -m Signed; git tag -fs -m Signed v1");
    for (const auto& [revision, type] : {std::pair{"HEAD", "commit"}, {"v1", "tag"}}) {
      EXPECT_EQ(status(source, revision), "good");
      EXPECT_EQ(
          status(source,
                 store(source, replaced(source.git_bytes({"cat-file", type, revision}), "Signed", "Forged"),
                       type)),
          "bad");
    }
  }

  // A root commit with the signature that `sign` makes of it.
  std::string signed_with(const std::function<std::string(const std::string&)>& sign,
                          const std::string& unsigned_header = "") {
    const std::string payload =
        git.git_bytes({"cat-file", "commit", git.git({"commit-tree", "-m", "Root", git.git({"mktree"})})});
    std::string header = "\ngpgsig-sha256";
    for (const std::string& line : split(sign(payload))) header += " " + line + "\n";
    return store(git, replaced(payload, "\n\n", header + unsigned_header + "\n"));
  }

  // As an application does it.
  std::string sign(const std::string& name, const std::string& arguments, const std::string& place = "") {
    const std::string draft = call(name, arguments + ", for_signing => true" + as_git());
    const std::string payload = db.value(sql("signing_payload", "$1" + place), draft);
    return payload == kNull ? draft : db.value(sql("sign", "$1, $2" + place), draft, key.sign(payload));
  }

  const SshKey key;
};

TEST_F(Signatures, EachKindOfSshKeyGetsGitsVerdictInBothFormats) {
  const GitRepo older(ObjectFormat::sha1);
  for (const auto& [type, bits] :
       {std::pair{"ed25519", "256"}, {"rsa", "2048"}, {"ecdsa", "256"}, {"ecdsa", "384"}, {"ecdsa", "521"}}) {
    const SshKey each(type, bits);
    EXPECT_THAT(output_of({"ssh-keygen", "-lf", each.path()}), HasSubstr(" " + add(each.public_key()) + " "));
    for (const GitRepo* source : {&older, static_cast<const GitRepo*>(&git)}) {
      each.use_in(*source);
      expect_agreement(*source);
    }
  }
}

TEST_F(Signatures, OddSshSignaturesGetGitsVerdict) {
  key.use_in(git);
  add(key.public_key());
  const auto by_key = [&](const std::string& payload) { return key.sign(payload); };
  const auto altered = [&](const std::string& from, const std::string& to) {
    return signed_with([&](const std::string& payload) { return replaced(key.sign(payload), from, to); });
  };
  EXPECT_EQ(status(git, git.commit("Plain")), "unsigned");
  EXPECT_EQ(status(git, signed_with(by_key, "gpgsig for the\n other format\n")), "good");
  EXPECT_EQ(status(git, signed_with(by_key, "encoding latin1\n")), "bad");
  EXPECT_EQ(
      status(git, signed_with([&](const std::string& payload) { return key.sign(payload, {"-n", "file"}); })),
      "bad");
  EXPECT_EQ(status(git, signed_with([&](const std::string& payload) {
                     return key.sign(payload, {"-n", "git", "-O", "hashalg=sha256"});
                   })),
            "good");
  EXPECT_EQ(status(git, signed_with([](const std::string& payload) { return SshKey().sign(payload); })),
            "unknown_key");
  EXPECT_EQ(status(git, altered("U1NI", "U1NJ")), "bad");
  EXPECT_EQ(status(git, altered("-----END", "AAAA\n-----END")), "bad");
  EXPECT_EQ(status(git, altered("BEGIN SSH SIGNATURE", "BEGIN SIGNED MESSAGE")), "unsupported");
}

std::string field(Bytes bytes) {
  std::string out;
  append_big_endian<4>(out, bytes.size());
  return out.append(bytes);
}

// What a FIDO token would do, which ssh-keygen needs for making a signature, but not for checking one.
class SecurityToken {
 public:
  explicit SecurityToken(bool is_ecdsa)
      : is_ecdsa_(is_ecdsa),
        name_(is_ecdsa ? "sk-ecdsa-sha2-nistp256@openssh.com" : "sk-ssh-ed25519@openssh.com"),
        secret_(files_.write(
            "secret",
            output_of(is_ecdsa ? Arguments{"openssl", "ecparam", "-genkey", "-noout", "-name", "prime256v1"}
                               : Arguments{"openssl", "genpkey", "-algorithm", "ed25519"}))) {
    const std::string der = output_of({"openssl", "pkey", "-in", secret_, "-pubout", "-outform", "DER"});
    key_ = field(name_) + (is_ecdsa ? field("nistp256") + field(der.substr(26)) : field(der.substr(12))) +
           field("ssh:");
  }

  std::string public_key() const { return name_ + " " + to_base64(key_); }

  // It signs the counter "abcd", whatever it claims.
  std::string sign(const std::string& payload, const std::string& claimed) const {
    const std::string middle = field("git") + field("") + field("sha512");
    const std::string message = digest("-sha256", "ssh:") + "\1abcd" +
                                digest("-sha256", "SSHSIG" + middle + field(digest("-sha512", payload)));
    std::string proof = output_of({"openssl", "pkeyutl", "-sign", "-rawin", "-inkey", secret_, "-in",
                                   files_.write("message", message)});
    if (is_ecdsa_) {
      const size_t first = byte_at(proof, 3);
      proof = field(proof.substr(4, first)) + field(proof.substr(6 + first));
    }
    return concat("-----BEGIN SSH SIGNATURE-----\n",
                  to_base64(concat(Bytes("SSHSIG\0\0\0\1", 10), field(key_), middle,
                                   field(field(name_) + field(proof) + "\1" + claimed))),
                  "\n-----END SSH SIGNATURE-----\n");
  }

 private:
  static std::string digest(const char* name, const std::string& bytes) {
    return output_of({"openssl", "dgst", name, "-binary"}, {bytes});
  }

  TempDir files_;
  bool is_ecdsa_;
  std::string name_;
  std::string secret_;
  std::string key_;
};

TEST_F(Signatures, AKeyOnASecurityTokenGetsGitsVerdict) {
  const TempDir files;
  key.use_in(git);
  for (const bool is_ecdsa : {false, true}) {
    const SecurityToken token(is_ecdsa);
    add(token.public_key());
    git.git({"config", "gpg.ssh.allowedSignersFile",
             files.write("allowed", concat(kAuthorEmail, " ", token.public_key(), "\n"))});
    const auto claiming = [&](const char* counter) {
      return signed_with([&](const std::string& payload) { return token.sign(payload, counter); });
    };
    EXPECT_EQ(status(git, claiming("abcd")), "good");
    EXPECT_EQ(status(git, claiming("abce")), "bad");
  }
}

TEST_F(Signatures, OpenPgpKeysAndSubkeysGetGitsVerdictInBothFormats) {
  const Gpg gpg;
  GitRepo older(ObjectFormat::sha1);
  const std::string with_subkey = gpg.new_key("ed25519", "cert");
  gpg({"--quick-add-key", with_subkey, "ed25519", "sign"});
  for (const std::string& each :
       {gpg.new_key("ed25519"), gpg.new_key("rsa2048"), gpg.new_key("nistp256"), with_subkey}) {
    EXPECT_EQ(add(gpg.exported(each)), each);
    for (GitRepo* source : {&older, &git}) {
      gpg.use_in(*source, each);
      expect_agreement(*source);
    }
    EXPECT_EQ(
        db.row("SELECT signer, key, format FROM branchly_verify('acme/sha256', $1)", git.id("v1").hex()),
        (Row{kAuthorEmail, each, "openpgp"}));
  }
}

TEST_F(Signatures, ExpiredRevokedAndOddOpenPgpSignaturesGetGitsVerdict) {
  const Gpg gpg;
  const std::string lasting = gpg.new_key("rsa2048");
  const std::string brief = gpg.new_key("ed25519", "sign", "1y");
  gpg.use_in(git, lasting);
  for (const std::string& each : {lasting, brief}) add(gpg.exported(each));
  const auto by = [&](const std::string& signer, Arguments options = {}) {
    options.insert(options.end(), {"--faked-system-time", "20200601T000000", "--armor", "--detach-sign",
                                   "--local-user", signer});
    return signed_with([&](const std::string& payload) { return gpg(options, payload); });
  };
  EXPECT_EQ(status(git, by(lasting, {"--digest-algo", "SHA1", "--comment", "Made: here"})), "good");
  EXPECT_EQ(status(git, by(lasting, {"--textmode"})), "good");
  EXPECT_EQ(status(git, by(lasting, {"--default-sig-expire", "1d"})), "expired");
  EXPECT_EQ(status(git, by(lasting, {"--local-user", brief})), "bad");
  const std::string lapsed = by(brief);
  EXPECT_EQ(status(git, lapsed), "expired");
  gpg({"--quick-set-expire", brief, "never"});
  add(gpg.exported(brief));
  EXPECT_EQ(status(git, lapsed), "good");

  const Gpg stranger;
  stranger.new_key("ed25519");
  EXPECT_EQ(status(git, signed_with([&](const std::string& payload) {
                     return stranger({"--armor", "--detach-sign"}, payload);
                   })),
            "unknown_key");
  const std::string before = by(lasting);
  gpg({"--import"},
      replaced(read_file(gpg.home() + "/openpgp-revocs.d/" + lasting + ".rev"), ":-----BEGIN", "-----BEGIN"));
  add(gpg.exported(lasting));
  EXPECT_EQ(status(git, before), "revoked");

  const std::string secret = gpg({"--armor", "--export-secret-keys", brief});
  const std::string disguised = replaced(replaced(secret, "PRIVATE", "PUBLIC"), "PRIVATE", "PUBLIC");
  for (const std::string& text :
       {secret, disguised, gpg({"--armor", "--export"}), read_file(key.path()),
        key.public_key() + key.public_key(), replaced(key.public_key(), "AAAA", "AAAB"),
        std::string("-----BEGIN PGP PUBLIC KEY BLOCK-----")}) {
    const SqlError error = db.error("SELECT branchly_add_signer('acme', 'a@example.com', $1)", text);
    EXPECT_EQ(error.sqlstate, "22023") << text;
    EXPECT_THAT(error.what(), Not(HasSubstr("AAA")));
  }
}

TEST_F(Signatures, TheListDecidesByEmailDateAndRevocation) {
  key.use_in(git);
  git.git({"commit", "-qS", "--allow-empty", "-m", "Signed"});
  load();
  const auto verdict = [&] {
    return db.value("SELECT concat_ws(' ', status, signer) FROM branchly_verify('acme/site')");
  };
  const std::string fingerprint = add(key.public_key(), "", kAuthorEmail, "globex");
  EXPECT_EQ(verdict(), "unknown_key");
  add(key.public_key(), "", "other@example.com");
  EXPECT_EQ(verdict(), "wrong_signer other@example.com");
  add("\xef\xbb\xbf" + replaced(key.public_key(), "\n", "\r\n"), "", " Author@Example.com", "acme/site");
  EXPECT_EQ(verdict(), "good author@example.com");
  db.exec("SELECT branchly_revoke_signer('acme', $1)", fingerprint);
  add(key.public_key(), "", "other@example.com");
  EXPECT_EQ(verdict(), "revoked author@example.com");
  db.exec("SELECT branchly_remove_signer('acme', $1)", fingerprint);
  EXPECT_EQ(db.sqlstate("SELECT branchly_revoke_signer('acme', $1)", fingerprint), "42704");

  // The commit is of 14 November 2023.
  for (const auto& [ours, theirs, expected] :
       {std::tuple{"valid_until => '2023-12-01'", "valid-before=\"20231201\" ", "good"},
        {"valid_until => '2023-11-01'", "valid-before=\"20231101\" ", "expired"},
        {"valid_from => '2023-12-01'", "valid-after=\"20231201\" ", "expired"}}) {
    add(key.public_key(), concat(", ", ours));
    key.use_in(git, theirs);
    EXPECT_EQ(status(git, "HEAD"), expected);
  }
}

TEST_F(Signatures, ARuleRefusesAnyCommitThatIsNotWellSignedAndNamesIt) {
  key.use_in(git);
  const std::string fingerprint = add(key.public_key());
  edit("main", "from before the rule");
  for (const char* pattern : {"'main'", "'release/*'"})
    call("protect", concat(pattern, ", require_signed => true"));
  EXPECT_EQ(db.column("SELECT value FROM branchly_options('acme/site') WHERE name = 'require_signed'"),
            (Row{"refs/heads/main", "refs/heads/release/*"}));
  EXPECT_EQ(db.sqlstate(edit_sql("main", "a")), "VC003");
  call("branch", "'release/1'");

  check_out();
  git.git({"checkout", "-qb", "side"});
  const std::string plain = git.commit("Hidden behind a signed merge");
  git.shell(
      "git checkout -q main; git commit -qS --allow-empty -m Signed; git merge -qS --no-ff -m Merge side");
  for (const char* refspec : {"main", "main:refs/heads/release/2"})
    EXPECT_THAT(push({refspec}), HasSubstr(plain + " has the status unsigned"));
  EXPECT_EQ(push({"side", "main~:main"}), "");
  EXPECT_THAT(db.error(sql("merge", "'side'")).detail, HasSubstr(plain));

  git.shell("git reset -q --hard main~; git commit -qS --allow-empty -m Later");
  db.exec("SELECT branchly_revoke_signer('acme', $1)", fingerprint);
  EXPECT_THAT(push({"main"}), HasSubstr("revoked"));
  call("protect", "'main'");
  EXPECT_EQ(push({"main"}), "");
}

TEST_F(Signatures, WhatSqlMakesIsSignedWithoutTheKeyAndGitAcceptsIt) {
  key.use_in(git);
  add(key.public_key());
  call("protect", "'main', require_signed => true");
  const std::string start = id("main");
  const std::string draft = call("commit", R"('Draft', '{"a": "0"}', for_signing => true)" + as_git());
  EXPECT_EQ(id("main"), start);
  const std::string signature = key.sign(db.value(sql("signing_payload", "$1"), draft));
  for (const std::string& wrong :
       {key.sign("other"), std::string(), std::string("text"), signature + "\nparent x\n"})
    EXPECT_EQ(db.sqlstate(sql("sign", "$1, $2"), draft, wrong), "22023");
  EXPECT_EQ(state("tag", "'light', for_signing => true"), "22023");

  sign("commit", R"('One', '{"a": "1"}', tags => '{first}')");
  EXPECT_EQ(db.sqlstate(sql("sign", "$1, $2"), draft, signature), "VC001");
  EXPECT_EQ(id("tag:first"), id("main"));
  call("branch", "'side'");
  const std::string ahead = sign("commit", R"('Two', '{"b": "2"}', branch => 'side')", ", 'side'");
  EXPECT_EQ(sign("merge", "'side'"), ahead);
  EXPECT_EQ(id("main"), ahead);
  sign("commit", R"('Three', '{"c": "3"}', branch => 'side')", ", 'side'");
  sign("revert", "'main'");
  const std::string merge = sign("merge", "'side'");
  sign("tag", "'v1', message => 'Release'");
  check_out();
  git.git({"fetch", "-q", "--tags", kSiteUrl});
  EXPECT_EQ(git.git({"log", "--format=%G?", start + "..main"}), "G\nG\nG\nG\nG");
  EXPECT_EQ(git.id("v1^{commit}").hex(), merge);
  git.shell("git verify-tag v1 && git verify-commit main^2 && git fsck --strict");

  const Gateway gateway(db.conninfo(), {"--no-auth"});
  for (const char* page : {"/acme/site/commit/main", "/acme/site/log", "/acme/site/refs"})
    EXPECT_THAT(gateway.get(page).body, AllOf(HasSubstr("label good"), HasSubstr("SHA256:")));

  git.git({"tag", "a-blob", "main:a"});
  EXPECT_EQ(push({"a-blob"}), "");
  const std::string refs = gateway.get("/acme/site/refs").body;
  EXPECT_THAT(refs.substr(refs.find(">a-blob<")), HasSubstr("label good"));

  const Gpg gpg;
  const std::string other = gpg.new_key("ed25519");
  gpg.use_in(git, other);
  add(gpg.exported(other));
  const std::string last = call("commit", R"('Last', '{"d": "4"}', for_signing => true)" + as_git());
  db.exec(sql("sign", "$1, replace($2, E'\\n', E'\\r\\n')"), last,
          gpg({"--armor", "--detach-sign"}, db.value(sql("signing_payload", "$1"), last)));
  check_out();
  git.git({"verify-commit", "main"});
}

}  // namespace branchly::test::signatures_test
