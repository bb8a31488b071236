// Whatever goes wrong in a fetch or a push, the user of git is told in words, and no secret is told to
// anyone.
#include <gmock/gmock.h>

#include <future>

#include "base/error.hpp"
#include "support/pg/gateway.hpp"
#include "support/pg/programs.hpp"

namespace branchly::test::told_test {

using testing::AnyOf;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

struct Told : testing::Test, Served {
  Told() {
    connect_programs(local, db);
    local.commit("One", {{"a", "a"}});
    push_all();
  }

  // What git shows of a command that must fail.
  std::string failure(const Arguments& command) const {
    const RunResult result = local.try_git(command);
    EXPECT_FALSE(result.ok());
    return result.err;
  }

  const Row urls = {url, "branchly::acme/site"};
};

TEST_F(Told, EveryKindOfErrorAtEveryStage) {
  Row codes = {"40001", "40P01", "53100", "53200", "55P03", "57014",
               "25006", "23505", "58030", "XX000", "P0001"};
  for (auto code = static_cast<int>(ErrorCode::invalid); code <= static_cast<int>(ErrorCode::unsupported);
       ++code)
    codes.emplace_back(sqlstate(static_cast<ErrorCode>(code)));
  const std::string role = db.create_role("client");
  db.exec("SELECT branchly_grant($1, 'acme', 'write')", role);
  db.exec(R"(CREATE TABLE fault (stage text, code text); GRANT SELECT ON fault TO PUBLIC;
    CREATE FUNCTION strike(here text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
    DECLARE struck text := (SELECT code FROM public.fault WHERE strpos(here, stage) > 0);
    BEGIN IF struck IS NOT NULL THEN RAISE 'a made-up fault' USING ERRCODE = struck; END IF; RETURN true; END $$;
    CREATE FUNCTION at_commit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN PERFORM public.strike('commit'); RETURN NULL; END $$;
    CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON branchly.reflog INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION at_commit();
    SELECT branchly_create_policy('strike', 'public.strike(current_query())'))");
  connect_programs(local, db, role);
  const Gateway own(db.conninfo(role), {"--no-auth"});
  // The push is long enough to be admitted first, and fed in chunks.
  local.commit("Two", {{"large", noise(1'200'000)}});
  const auto is_explained = AnyOf(HasSubstr("a made-up fault"), HasSubstr("try again"),
                                  HasSubstr("read-only"), HasSubstr("the gateway's log has the cause"));
  for (const std::string& code : codes) {
    for (const std::string stage : {"advertise", "upload_pack", "feed", "receive_pack", "commit"}) {
      db.exec("WITH earlier AS (DELETE FROM fault) INSERT INTO fault VALUES ($1, $2)", stage, code);
      for (const std::string& remote : {own.url("acme/site"), urls[1]}) {
        const bool fetches = stage == "advertise" || stage == "upload_pack";
        EXPECT_THAT(failure({fetches ? "fetch" : "push", remote, "main"}), is_explained)
            << code << " in " << stage << " at " << remote;
      }
    }
  }
}

TEST_F(Told, AnErrorInTheMiddleOfAPack) {
  for (int n = 0; n < 8; ++n) local.write(std::to_string(n), noise(400'000, n));
  local.git({"config", "core.compression", "0"});
  for (int n = 0; n < 100; ++n) local.write("small" + std::to_string(n), std::to_string(n));
  local.commit("Large");
  push_all();
  db.exec("UPDATE branchly.pages SET checksum = ~checksum WHERE part = 0 AND number = 300");
  for (const char* version : {"protocol.version=0", "protocol.version=2"})
    EXPECT_THAT(failure({"-c", version, "clone", "--bare", url, "copy"}),
                HasSubstr("remote: the repository is damaged"));
  EXPECT_THAT(failure({"clone", "--bare", urls[1], "copy"}), HasSubstr("fails its checksum"));
}

TEST_F(Told, AFilterWorksOrIsRefusedByName) {
  for (const std::string& remote : urls) {
    EXPECT_THAT(failure({"clone", "--bare", "--filter=object:type=commit", remote, "copy"}),
                HasSubstr("is not supported"));
    local.git({"clone", "--bare", "--filter=combine:blob%3Anone+tree%3A1", remote, "copy"});
    local.shell("rm -rf copy");
  }
}

TEST_F(Told, ARefusalWithoutWordsIsStillARefusal) {
  db.exec(
      R"(CREATE FUNCTION mute(text, text, text, text) RETURNS void LANGUAGE plpgsql AS $$ BEGIN IF $2 LIKE '%/no' THEN RAISE '%', ''; END IF; END $$;
             SELECT branchly_add_hook('acme', 'before_update', 'mute'))");
  for (const std::string& remote : urls)
    EXPECT_THAT(failure({"push", remote, "main:yes", "main:no"}), HasSubstr("hook public.mute refused it"));
  EXPECT_EQ(db.column("SELECT name FROM branchly_branches('acme/site')"), Row({"main", "yes"}));
}

TEST_F(Told, APushThatWaitsSendsKeepAlivesAndThenItsOutcome) {
  for (const bool is_cancelled : {false, true}) {
    const std::string tip = local.commit("More");
    Connection holder = db.connect();
    holder.exec("BEGIN; SELECT FROM branchly.refs FOR UPDATE");
    const TempDir scratch;
    Environment env = local.env();
    env["GIT_TRACE_PACKET"] = scratch / "trace";
    Process push({"git", "push", url, "main"}, {.env = env, .directory = local.path()});
    ASSERT_TRUE(eventually([&] {
      return blocked_queries() > 0 &&
             read_file(scratch / "trace").find("sideband< \\1\n") != std::string::npos;
    }));
    if (is_cancelled)
      db.exec(
          "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = "
          "current_database()");
    if (!is_cancelled) holder.exec("COMMIT");
    const RunResult result = push.wait();
    EXPECT_EQ(result.ok(), !is_cancelled) << result.err;
    EXPECT_EQ(db.value("SELECT branchly_resolve('acme/site')") == tip, !is_cancelled);
    EXPECT_EQ(result.err.find("remote: the database could not finish") != std::string::npos, is_cancelled);
  }
}

TEST_F(Told, NoPasswordReachesALogAndAnOutageErasesNone) {
  const Cluster cluster;
  Database own({.server = cluster.server()});
  own.exec(R"(SELECT branchly_create_repo('acme/site'); CREATE TABLE keys (key uuid);
    CREATE FUNCTION auth(name text, password text, repo text) RETURNS text LANGUAGE plpgsql AS $$ BEGIN
      IF name = 'echo' THEN RETURN password; END IF;
      RETURN (SELECT 'read' FROM public.keys WHERE key = lower(password)::uuid);
    END $$)");
  Gateway guarded(own.conninfo() + " options='-c statement_timeout=500'", {"--auth-function", "public.auth"});
  const auto status = [&](const std::string& credentials) {
    return guarded.get("/acme/site.git/info/refs?service=git-upload-pack", {"--user", credentials}).status;
  };
  EXPECT_EQ(status("me:Hunter2"), 401);
  EXPECT_EQ(status("echo:Hunter2"), 401);
  own.exec("BEGIN; LOCK keys");
  EXPECT_EQ(status("me:Hunter2"), 503);
  own.exec("DROP TABLE keys; COMMIT");
  EXPECT_EQ(status("me:Hunter2"), 503);
  guarded.process().kill();
  for (const std::string& log : {guarded.process().wait().err, cluster.log()}) {
    EXPECT_THAT(log, HasSubstr("22P02"));
    EXPECT_THAT(log, Not(HasSubstr("unter2")));
  }
}

TEST_F(Told, NoSecretInAnArgumentIsRepeated) {
  for (const Arguments& command : {Arguments{"import", "https://me:hunter2@127.0.0.1/a/b.git", "acme/x"},
                                   {"import", "-", "acme/x", "https://hunter2@127.0.0.1/"},
                                   {"export", "--db", "postgresql://me:hunter2%zz@/x", "acme/x", "-"},
                                   {"export", "--db", "password=my hunter2", "acme/x", "-"},
                                   {"https://me:hunter2@127.0.0.1/"}}) {
    const RunResult result = run_branchly(db, command);
    EXPECT_FALSE(result.ok());
    EXPECT_THAT(result.err, Not(AnyOf(IsEmpty(), HasSubstr("hunter2"))));
  }
}

}  // namespace branchly::test::told_test
