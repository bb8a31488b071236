// Whatever is done to a signed commit or tag, it is good only while Branchly reports what was signed.
#include <random>

#include "support/handmade_pack.hpp"
#include "support/keys.hpp"
#include "support/pg/gateway.hpp"
#include "support/pg/site.hpp"

namespace branchly::test::tampering_test {

using testing::HasSubstr;
using testing::Not;

using Signing = std::function<std::string(const std::string&)>;

const std::string dev = concat(kAuthor, " 1700000000 +0000");
const std::string boss = "Boss <boss@example.com> 1700000000 +0000";

std::string as_header(const std::string& name, const std::string& value) {
  std::string header = name;
  for (const std::string& line : split(value)) header += " " + line + "\n";
  return header;
}

struct Tampering : Site, testing::WithParamInterface<ObjectFormat> {
  Tampering() {
    first = source.commit("First", {{"a", "1"}});
    second = source.commit("Second", {{"a", "2"}});
    db.exec("SELECT branchly_create_repo('acme/r', initial_commit => false)");
    db.exec("SELECT branchly_unbundle('acme/r', $1)", Bytea{source.bundle()});
    db.exec("SELECT branchly_add_signer('acme', $1, $2)", kAuthorEmail, key.public_key());
    key.use_in(source);
  }

  // Stores it in acme/r, and returns its id. Empty if it is refused as malformed.
  std::string store(ObjectType type, const std::string& content) {
    HandmadePack pack(GetParam());
    const ObjectId id = pack.add(type, content);
    const std::string state = db.sqlstate("SELECT branchly_unpack('acme/r', $1)", Bytea{pack.bytes()});
    EXPECT_THAT(state, testing::AnyOf("00000", "22023"));
    return state == "00000" ? id.hex() : "";
  }
  std::string status(const std::string& revision) {
    return db.value("SELECT status FROM branchly_verify('acme/r', $1)", revision);
  }
  std::string commit_by(const std::string& headers, const Signing& sign,
                        const std::string& message = "Signed\n") {
    const std::string head = concat("tree ", source.id("HEAD^{tree}").hex(), "\n", headers);
    return concat(
        head,
        as_header(GetParam() == ObjectFormat::sha1 ? "gpgsig" : "gpgsig-sha256", sign(head + "\n" + message)),
        "\n", message);
  }
  std::string status_of_commit(const std::string& headers) {
    return status(store(ObjectType::commit, commit_by(headers, by_ssh)));
  }
  std::string tag_payload() const {
    return concat("object ", second, "\ntype commit\ntag v1\ntagger ", dev, "\n");
  }

  // All that the functions say of an object, but for its id. A tag is put under the name that it states.
  Row report(ObjectType type, const std::string& id, const std::string& content) {
    if (type == ObjectType::commit) {
      Row row;
      for (const char* function :
           {"branchly_get_commit('acme/r', $1)", "branchly_log('acme/r', $1, max_count => 1)"})
        row.push_back(
            db.value(concat("SELECT to_jsonb(c) - '{oid,cursor}'::text[] FROM ", function, " c"), id));
      return row;
    }
    db.exec("BEGIN; SELECT branchly_tag('acme/r', 'v1', '" + id + "')");
    Row row = db.row(
        "SELECT target, split_part(message, '-----BEGIN', 1), status FROM branchly_tags('acme/r'), "
        "branchly_verify('acme/r', name)");
    db.exec("ROLLBACK");
    for (const std::string& line : split(content.substr(0, content.find("\n\n")))) {
      if (line.starts_with("tagger")) row.push_back(line);
    }
    return row;
  }

  // One change that needs no key.
  std::string tampered(const std::string& content, std::mt19937& random) const {
    Row lines = split(content);
    const auto any_place = [&] { return lines.begin() + static_cast<ptrdiff_t>(random() % lines.size()); };
    const auto near_top = [&] {
      return lines.begin() + static_cast<ptrdiff_t>(random() % std::min<size_t>(lines.size(), 8));
    };
    const auto place = [&] { return random() % 2 == 0 ? any_place() : near_top(); };
    const Row extras = {"gpgsig",
                        "gpgsig x",
                        "gpgsig-sha256 x",
                        "gpgsig-other x\n more",
                        "gpgsigx\n parent " + first,
                        "parent " + first,
                        "committer " + boss,
                        "tagger " + boss + " : x",
                        "tagger: " + boss,
                        "encoding UTF-7",
                        "branchly-tag v9 self",
                        "mergetag object " + first,
                        " continued",
                        "",
                        std::string("gpgsig-\0 x", 10),
                        "-----BEGIN SSH SIGNATURE-----",
                        "Trusted"};
    const auto start = random() % 2 == 0
                           ? place()
                           : std::find_if(lines.begin(), lines.end() - 1, [](const std::string& line) {
                               return line.starts_with("gpgsig") || line.starts_with("-----BEGIN");
                             });
    const auto end =
        std::find_if(start + 1, lines.end(), [](const std::string& line) { return !line.starts_with(' '); });
    const Row header(start, end);
    switch (random() % 9) {
      case 0:
      case 1:
        lines.erase(start, end);
        [[fallthrough]];
      case 2:
        lines.insert(near_top(), header.begin(), header.end());
        break;
      case 3:
        lines.insert(near_top(), extras[random() % 5]);
        break;
      case 4:
        lines.insert(place(), extras[random() % extras.size()]);
        break;
      case 5:
        lines.insert(random() % 2 == 0 ? lines.end() : start + 1, extras[random() % extras.size()]);
        break;
      case 6:
        *place() += Row{"\r", " ", std::string(1, '\0'), "\xe9"}[random() % 4];
        break;
      case 7:
        if (const auto line = place(); line->starts_with(' ')) {
          line->erase(0, 1);
        } else {
          line->insert(0, " ");
        }
        break;
      default:
        lines.erase(place());
    }
    std::string text;
    for (const std::string& line : lines) text += line + "\n";
    return text;
  }

  GitRepo source{GetParam()};
  const SshKey key;
  const Signing by_ssh = [this](const std::string& payload) { return key.sign(payload); };
  std::string first;
  std::string second;
};

// BRANCHLY_TAMPERINGS sets the number of changes to each object.
TEST_P(Tampering, NothingThatReadsDifferentlyIsGood) {
  const Gpg gpg;
  db.exec("SELECT branchly_add_signer('acme', $1, $2)", kAuthorEmail, gpg.exported(gpg.new_key("ed25519")));
  const Signing by_gpg = [&](const std::string& payload) {
    return gpg({"--armor", "--detach-sign"}, payload);
  };
  const Signing as_text = [&](const std::string& payload) {
    return gpg({"--armor", "--detach-sign", "--textmode"}, payload);
  };
  const char* setting = std::getenv("BRANCHLY_TAMPERINGS");
  const int rounds = setting != nullptr ? std::stoi(setting) : 120;

  std::mt19937 random(1);
  int still_good = 0;
  for (const Signing& sign : {by_ssh, by_gpg, as_text}) {
    const std::string tag = tag_payload() + "\nRelease\n";
    const std::string merge =
        concat("parent ", first, "\nparent ", second, "\nauthor ", boss, "\ncommitter Ren\xe9 ", dev,
               "\nencoding ISO-8859-1\nbranchly-tag v2 self\n", as_header("mergetag", tag + sign(tag)));
    for (const auto& [type, original] :
         {std::pair{ObjectType::commit, commit_by(merge, sign, "committer " + boss + "\n\nCaf\xe9\n")},
          {ObjectType::tag, tag + sign(tag)},
          {ObjectType::tag, tag_payload() + "\n" + sign(tag_payload() + "\n")}}) {
      const std::string original_id = store(type, original);
      ASSERT_EQ(status(original_id), "good") << original;
      const Row expected = report(type, original_id, original);
      for (int round = 0; round < rounds; ++round) {
        std::string content = tampered(original, random);
        while (random() % 3 == 0) content = tampered(content, random);
        const std::string id = store(type, content);
        if (id.empty() || id == original_id || status(id) != "good") continue;
        ++still_good;
        ASSERT_EQ(report(type, id, content), expected) << content;
      }
    }
  }
  EXPECT_GT(still_good, rounds / 4);
}

TEST_P(Tampering, ASignatureHeaderCannotHideAParentFromARule) {
  const std::string people = concat("author ", dev, "\ncommitter ", dev, "\n");
  const std::string merge = commit_by(concat("parent ", first, "\nparent ", second, "\n", people), by_ssh);
  const std::string hidden = store(
      ObjectType::commit, std::string(merge).insert(merge.find("parent " + second), "gpgsig-other x\n"));
  EXPECT_EQ(status(store(ObjectType::commit, merge)), "good");
  EXPECT_EQ(status(hidden), "bad");
  db.exec(
      "SELECT branchly_branch('acme/r', 'safe', $1), branchly_protect('acme/r', 'safe', require_signed => "
      "true)",
      first);
  EXPECT_EQ(db.sqlstate("SELECT branchly_update_ref('acme/r', 'refs/heads/safe', $1, $2)", hidden, first),
            "VC003");
}

TEST_P(Tampering, TheSignerIsTheCommitterForEveryReader) {
  const auto by = [&](const std::string& name, const std::string& more) {
    return status_of_commit(concat("author ", dev, "\ncommitter ", name, " 1700000000 +0000\n", more));
  };
  EXPECT_EQ(by("Ren\xe9 <author@example.com>", "encoding ISO-8859-1\n"), "good");
  EXPECT_EQ(by("Boss +ADw-boss@example.com+AD4- <author@example.com>", ""), "good");
  for (const char* name : {"Boss +ADw-boss@example.com+AD4- <author@example.com>",
                           "Dev +ADw-author@example.com+AD4- <boss@example.com>",
                           "Dev <author@example.com> 1 +-0000+AAo-committer Boss <boss@example.com>",
                           "Dev <+AGE-uthor@example.com>"}) {
    // The zone's own plus sign must be valid UTF-7 too.
    EXPECT_EQ(
        status_of_commit(concat("author ", dev, "\ncommitter ", name, " 1700000000 -0100\nencoding UTF-7\n")),
        "wrong_signer")
        << name;
  }
  EXPECT_EQ(by("Dev <author@example.com>", "encoding UTF-7\nencoding UTF-8\n"), "wrong_signer");
  EXPECT_EQ(by("Boss <boss@example.com>", "committer " + dev + "\n"), "wrong_signer");
  const std::string twice = concat(tag_payload(), "tagger ", dev, "\n\n");
  EXPECT_EQ(status(store(ObjectType::tag, twice + key.sign(twice))), "wrong_signer");
}

TEST_P(Tampering, AMailmapChangesNeitherTheVerdictNorTheCommitterUnlessAsked) {
  const std::string id =
      store(ObjectType::commit, commit_by(concat("author ", dev, "\ncommitter ", dev, "\n"), by_ssh));
  db.exec(
      R"(SELECT branchly_commit('acme/r', 'Map', '{".mailmap": "<boss@example.com> <author@example.com>"}'))");
  EXPECT_EQ(db.row("SELECT status, signer, committer_email FROM branchly_verify('acme/r', $1), "
                   "branchly_get_commit('acme/r', $1)",
                   id),
            (Row{"good", kAuthorEmail, kAuthorEmail}));
  EXPECT_THAT(Gateway(db.conninfo(), {"--no-auth"}).get("/acme/r/commit/" + id).body,
              Not(HasSubstr("boss@")));
}

TEST_P(Tampering, ALongNameDoesNotPushTheCommittersEmailOffThePage) {
  const std::string id =
      store(ObjectType::commit,
            commit_by(concat("author ", boss, "\ncommitter ", std::string(400, 'x'), dev, "\n"), by_ssh));
  EXPECT_THAT(Gateway(db.conninfo(), {"--no-auth"}).get("/acme/r/commit/" + id).body,
              HasSubstr("&lt;author@example.com&gt;"));
}

TEST_P(Tampering, ATagIsGoodOnlyUnderTheNameThatWasSigned) {
  const std::string payload = tag_payload() + "\nRelease\n";
  const std::string id = store(ObjectType::tag, payload + key.sign(payload));
  for (const char* ref : {"refs/tags/v2", "refs/tags/old/v1", "refs/v3", "refs/tags/a\"b,c"})
    db.exec("SELECT branchly_update_ref('acme/r', $1, $2, NULL)", ref, id);
  for (const char* revision :
       {"v2", "tags/v2", "refs/tags/v2", "tag:v2", "main@{tag:v2}", "v2^{tag}", "v2@{0}", "old/v1", "v3"})
    EXPECT_EQ(status(revision), "bad") << revision;
  const Gateway gateway(db.conninfo(), {"--no-auth"});
  const std::string page = gateway.get("/acme/r/refs").body;
  EXPECT_THAT(page, Not(HasSubstr("label good")));
  EXPECT_EQ(
      std::ranges::count_if(
          split(page), [](const std::string& line) { return line.find("label bad") != std::string::npos; }),
      3);

  db.exec("SELECT branchly_tag('acme/r', 'v1', $1)", id);
  for (const std::string& revision : Row{id, "v1", "tag:v1", "refs/tags/v1^{tag}"})
    EXPECT_EQ(status(revision), "good") << revision;
  EXPECT_THAT(gateway.get("/acme/r/refs").body, HasSubstr("label good"));
}

TEST_P(Tampering, ARetiredSshKeyCannotSignWithoutADate) {
  db.exec("SELECT branchly_add_signer('acme', $1, $2, valid_until => '2024-01-01')", kAuthorEmail,
          key.public_key());
  key.use_in(source, "valid-before=\"20240101\" ");
  for (const auto& [date, expected] : {std::pair{" 1700000000 +0000", "good"},
                                       {" 0 +0000", "expired"},
                                       {" 1700000000", "expired"},
                                       {"", "expired"}}) {
    const std::string commit = commit_by(concat("author ", dev, "\ncommitter ", kAuthor, date, "\n"), by_ssh);
    const std::string id =
        source.git({"hash-object", "-w", "--literally", "--stdin", "-t", "commit"}, commit);
    EXPECT_EQ(status(store(ObjectType::commit, commit)), expected) << date;
    EXPECT_EQ(source.try_git({"verify-commit", id}).ok(), expected == Bytes("good")) << date;
  }
}

INSTANTIATE_TEST_SUITE_P(, Tampering, testing::ValuesIn(kBothFormats),
                         [](const auto& each) { return format_name(each.param); });

}  // namespace branchly::test::tampering_test
