// Metrics, the operation log and traces. Metrics and the log belong to a whole server, so most of these
// tests start their own. PostgreSQL's JSON parser reads what was written.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "base/bytes.hpp"
#include "support/pg/gateway.hpp"

namespace branchly::test::observability_test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

const std::string kTrace = "4bf92f3577b34da6a3ce929d0e0e4736";
const std::string kParent = "00f067aa0ba902b7";
const std::string kUnflagged = "00-" + kTrace + "-" + kParent;
constexpr const char* kCommit = R"(SELECT branchly_commit('acme/site', 'Add', '{"a": "1", "d/b": "22"}'))";

double metric(Connection& db, const std::string& name, const std::string& labels = "{}") {
  return std::stod(db.value("SELECT sum(value) FROM branchly.metrics WHERE name = $1 AND labels @> $2",
                            "branchly_" + name, labels));
}

struct OwnServer : testing::Test {
  // Fills table `log` with the operations that were logged.
  void load_log() {
    db.exec("DROP TABLE IF EXISTS log; CREATE TABLE log (n serial, entry jsonb)");
    for (const std::string& line : split(cluster.log())) {
      if (const size_t at = line.find("LOG:  {"); at != std::string::npos)
        db.exec("INSERT INTO log (entry) VALUES ($1)", line.substr(at + 6));
    }
  }

  Cluster cluster{{"branchly.auto_gc=off"}};
  Database db{{.server = cluster.server()}};
};

struct Metrics : OwnServer {};
struct OperationLog : OwnServer {};

TEST_F(Metrics, AddUpEveryConnectionAndDatabase) {
  db.exec("SELECT branchly_create_repo('acme/site', initial_commit => false)");
  db.connect().exec(kCommit);
  const GitRepo copy = GitRepo::from_bundle(db.value("SELECT branchly_bundle('acme/site')"));
  double size = 0;
  for (const std::string& each :
       split(copy.git({"cat-file", "--batch-all-objects", "--batch-check=%(objectsize)"})))
    size += std::stod(each);
  EXPECT_EQ(metric(db, "objects_written_bytes_total"), size);
  EXPECT_EQ(metric(db, "storage_operations_total", R"({"operation": "swap_ref"})"), 1);

  Database other({.server = cluster.server()});
  other.exec("SELECT branchly_create_repo('acme/site')");
  other.exec(kCommit);
  // None of these three creates a commit.
  other.exec(kCommit);
  other.exec(
      "SELECT branchly_create_repo('acme/copy', initial_commit => false), branchly_unbundle('acme/copy', $1)",
      Bytea{copy.bundle()});
  EXPECT_EQ(other.sqlstate("SELECT branchly_commit('acme/site', 'No', delete => '{absent}')"), "42704");
  Connection stranger = db.connect(db.create_role("stranger"));
  EXPECT_EQ(metric(stranger, "commits_total"), 3);
  EXPECT_EQ(metric(db, "commits_duration_seconds_count"), 3);
  EXPECT_EQ(metric(db, "commits_duration_seconds_bucket", R"({"le": "+Inf"})"), 3);
  EXPECT_GT(metric(db, "commits_duration_seconds_sum"), 0);
  EXPECT_EQ(metric(db, "storage_errors_total"), 0);

  Connection cold = db.connect();
  const double hits = metric(db, "cache_hits_total");
  const double misses = metric(db, "cache_misses_total");
  cold.exec("SELECT branchly_read('acme/site', 'a')");
  EXPECT_EQ(metric(db, "cache_misses_total"), misses + 3) << "the commit, its tree and the file";
  cold.exec("SELECT branchly_read('acme/site', 'a')");
  EXPECT_EQ(metric(db, "cache_misses_total"), misses + 3);
  const double later_hits = metric(db, "cache_hits_total");
  EXPECT_GE(later_hits, hits + 3);
  EXPECT_DOUBLE_EQ(metric(db, "cache_hit_ratio"), later_hits / (later_hits + misses + 3));

  const std::string before = db.value("SELECT branchly_metrics_text()");
  db.exec(
      "SET branchly.track_metrics = off; SELECT branchly_commit('acme/site', 'Unseen', allow_empty => true)");
  EXPECT_EQ(db.value("SELECT branchly_metrics_text()"), before);
}

TEST_F(Metrics, CountStorageErrorsByTypeAndWorkOnAStandby) {
  db.exec("SELECT branchly_create_repo('acme/site')");
  db.exec(kCommit);
  Connection rival = db.connect();
  db.exec("BEGIN; SELECT branchly_commit('acme/site', 'Hold', allow_empty => true)");
  rival.exec("SET lock_timeout = 10");
  EXPECT_EQ(rival.sqlstate(kCommit), "55P03");
  db.exec("ROLLBACK");
  EXPECT_EQ(metric(db, "storage_errors_total", R"({"type": "conflict"})"), 1);

  db.exec("SELECT branchly_gc('acme/site')");
  const Cluster standby(cluster.server(), {});
  Connection replica(standby.server().conninfo(db.name()));
  EXPECT_EQ(replica.value("SELECT branchly_read_text('acme/site', 'a')"), "1");
  EXPECT_GT(metric(replica, "storage_operations_total"), 0);
  EXPECT_EQ(metric(replica, "commits_total"), 0);

  db.exec("UPDATE branchly.pages SET checksum = ~checksum");
  EXPECT_EQ(db.connect().sqlstate("SELECT branchly_read('acme/site', 'a')"), "XX001");
  EXPECT_EQ(metric(db, "storage_errors_total", R"({"type": "damaged"})"), 1);
  EXPECT_EQ(metric(db, "storage_errors_total"), 2);
}

TEST(FullSharedMemory, LeavesTheMetricsOut) {
  // The lock table grows into the spare room, and never gives it back. What its last step leaves over depends
  // on the size that it started from.
  for (int locks = 64; locks < 84; ++locks) {
    const Cluster cluster({"max_locks_per_transaction=" + std::to_string(locks)});
    Database db({.server = cluster.server()});
    EXPECT_EQ(db.sqlstate("SELECT count(pg_advisory_xact_lock(n)) FROM generate_series(1, 1000000) n"),
              "53200");
    db.exec("SELECT branchly_create_repo('acme/site')");
    db.exec(kCommit);
    db.take_notices();
    if (db.number("SELECT count(*) FROM branchly.metrics") > 0) continue;
    EXPECT_THAT(db.take_notices(), ElementsAre(HasSubstr("keeps no metrics")));
    EXPECT_EQ(db.value("SELECT branchly_read_text('acme/site', 'a')"), "1");
    return;
  }
  FAIL() << "the metrics always found room";
}

TEST_F(Metrics, AreServedAsPromtoolAcceptsThem) {
  db.exec("SELECT branchly_create_repo('acme/site')");
  const Gateway gateway(db.conninfo(db.create_role("gateway")));
  const GitRepo copy =
      GitRepo::clone(gateway.url("acme/site", db.value("SELECT branchly_create_token('acme', 'write')")),
                     {"-c", "protocol.version=0"});
  copy.commit("Edit", {{"a", "1"}});
  copy.git({"push", "--quiet"});

  const HttpResponse response = gateway.get("/metrics");
  ASSERT_EQ(response.status, 200);
  EXPECT_THAT(response.headers, HasSubstr("text/plain; version=0.0.4"));
  const RunResult check = run({"promtool", "check", "metrics"}, {.input = response.body});
  EXPECT_TRUE(check.ok()) << check.out << check.err;
  for (const char* line :
       {"branchly_commits_total 1\n", "_total{service=\"info-refs\"} 2\n",
        "_total{service=\"git-upload-pack\"} 1\n", "_total{service=\"git-receive-pack\"} 1\n"})
    EXPECT_THAT(response.body, HasSubstr(line));
  EXPECT_THAT(response.body, Not(HasSubstr("acme")));
  EXPECT_EQ(gateway.get("/metrics", {"-X", "POST"}).status, 405);

  db.exec("REVOKE EXECUTE ON FUNCTION branchly_metrics, branchly_metrics_text FROM PUBLIC");
  EXPECT_EQ(gateway.get("/metrics").status, 403);
  EXPECT_EQ(db.connect(db.create_role("stranger")).sqlstate("TABLE branchly.metrics"), "42501");
}

TEST_F(OperationLog, HasOneLineForEachCall) {
  db.exec("SELECT branchly_create_repo('acme/site')");
  db.exec("SET branchly.log_operations = on; SET client_min_messages = log");
  const std::string id = db.value(kCommit);
  const std::string odd = "x\n\"}\r{\"level\": \"%s\\";
  const SqlError error = db.error("SELECT branchly_read('acme/site', $1)", odd);
  db.exec("SELECT branchly_pack_stream('acme/site')");
  db.exec("SELECT branchly_pack_stream('acme/site') LIMIT 1");
  EXPECT_EQ(db.sqlstate("SELECT 1 / (0 * length(branchly_pack_stream('acme/site')))"), "22012");
  db.exec("BEGIN; LOCK branchly.refs");
  Connection waiter = db.connect();
  waiter.exec("SET branchly.log_operations = on; SET lock_timeout = 10");
  EXPECT_EQ(waiter.sqlstate("SELECT branchly_tags('acme/site')"), "55P03");
  db.exec("ROLLBACK; SET branchly.log_operations = off");
  EXPECT_THAT(db.take_notices(), testing::IsEmpty());

  load_log();
  EXPECT_THAT(db.column("SELECT concat_ws(' ', entry->>'level', entry->>'event', entry->>'namespace', "
                        "entry->>'sqlstate') FROM log ORDER BY n"),
              ElementsAre("info commit acme/site", "error read acme/site " + error.sqlstate,
                          "info pack_stream acme/site", "info pack_stream acme/site",
                          "error pack_stream acme/site 40000", "error tags acme/site 55P03"));
  EXPECT_THAT(
      db.row("SELECT entry->>'sha', entry->>'ref', entry->'files_changed', (entry->'duration_ms')::float > 0,"
             " (entry->'bytes_written')::int > 3 FROM log WHERE n = 1"),
      ElementsAre(id, "refs/heads/main", "2", "t", "t"));
  EXPECT_EQ(db.value("SELECT entry->>'error' FROM log WHERE n = 2"), error.message);
}

TEST_F(OperationLog, TellsOfAPushOnlyWhatWasKept) {
  db.exec("SELECT branchly_create_repo('acme/site'), branchly_protect('acme/site', 'refs/heads/main')");
  db.exec("ALTER DATABASE " + quote_identifier(db.name()) + " SET branchly.log_operations = on");
  const Gateway gateway(db.conninfo(), {"--no-auth"});
  const GitRepo copy = GitRepo::clone(gateway.url("acme/site"));
  const std::string id = copy.commit("Edit", {{"a", "1"}, {"b/c", "2"}, {"b/d", "3"}});
  copy.git({"push", "--quiet"});
  copy.git({"commit", "--quiet", "--amend", "-m", "Rewrite"});
  EXPECT_FALSE(copy.try_git({"push", "--atomic", "--force", "origin", "main:a", "main", "main:z"}).ok());
  load_log();
  EXPECT_EQ(db.rows("SELECT entry->>'sha', entry->'files_changed', entry->'ref_updates' FROM log"
                    " WHERE entry->>'event' = 'receive_pack' ORDER BY n"),
            (Rows{{id, "3", "1"}, {kNull, kNull, "0"}}));
}

struct Traces : testing::Test {
  Traces() {
    db.exec("SELECT branchly_create_repo('acme/site')");
    db.exec("ALTER DATABASE " + quote_identifier(db.name()) + " SET branchly.trace_file = '" + file + "'");
    db.exec("SELECT set_config('branchly.trace_file', $1, false)", file);
  }

  // Moves the file's spans into table `spans`, and returns how many lines it had.
  size_t take_spans() {
    db.exec(
        "DROP TABLE IF EXISTS spans; CREATE TABLE spans (name text, \"traceId\" text, \"spanId\" text, "
        "\"parentSpanId\" text,"
        " \"startTimeUnixNano\" bigint, \"endTimeUnixNano\" bigint, attributes jsonb, status jsonb)");
    if (!std::filesystem::exists(file)) return 0;
    const auto lines = split(read_file(file));
    std::filesystem::remove(file);
    for (const std::string& line : lines) {
      db.exec(
          "INSERT INTO spans SELECT span.* FROM jsonb_path_query($1, 'strict "
          "$.resourceSpans[*].scopeSpans[*].spans[*]') j,"
          " jsonb_populate_record(NULL::spans, j) span",
          line);
    }
    return lines.size();
  }

  Database db;
  const std::string file = Server::shared().socket_directory + "/" + db.name() + ".spans";
};

TEST_F(Traces, JoinTheCallersTraceWithStepsAndHooksInside) {
  db.exec(
      "CREATE FUNCTION peek(repo text, ref text, old_oid text, new_oid text) RETURNS void LANGUAGE sql"
      " BEGIN ATOMIC SELECT branchly_read(repo, 'a', new_oid); END");
  db.exec("SELECT branchly_add_hook('acme/site', 'before_update', 'peek')");
  take_spans();
  db.exec("SELECT set_config('branchly.traceparent', $1, false)", kUnflagged + "-01");
  db.exec(kCommit);
  EXPECT_EQ(take_spans(), 2U);
  EXPECT_THAT(db.column(R"(SELECT DISTINCT "traceId" FROM spans)"), ElementsAre(kTrace));
  EXPECT_EQ(db.value(R"(SELECT name FROM spans WHERE "parentSpanId" = $1)", kParent), "branchly_commit");
  EXPECT_THAT(
      db.column(
          R"(SELECT c.name FROM spans c JOIN spans p ON c."parentSpanId" = p."spanId" WHERE p.name = 'branchly_commit')"),
      testing::IsSupersetOf(
          {"storage.lock_ref", "storage.write_loose", "storage.swap_ref", "branchly_read"}));
  EXPECT_EQ(
      db.value(
          R"(SELECT count(DISTINCT "spanId") = count(*) AND bool_and("spanId" ~ '^[0-9a-f]{16}$' AND status IS NULL
                          AND abs("startTimeUnixNano" / 1e9 - extract(epoch FROM now())) < 300) FROM spans)"),
      "t");
  EXPECT_EQ(
      db.value(
          R"(SELECT bool_and(c."startTimeUnixNano" >= p."startTimeUnixNano" AND c."endTimeUnixNano" <= p."endTimeUnixNano")
                          FROM spans c JOIN spans p ON c."parentSpanId" = p."spanId" WHERE c.name LIKE 'storage.%')"),
      "t");

  const SqlError error = db.error("SELECT branchly_read('acme/site', 'absent')");
  take_spans();
  EXPECT_THAT(db.row("SELECT status->'code', status->>'message' FROM spans WHERE name = 'branchly_read'"),
              ElementsAre("2", error.message));
}

TEST_F(Traces, FollowTheSampledFlagOrElseTheRate) {
  const auto traced = [&](const std::string& traceparent) {
    db.exec("SELECT set_config('branchly.traceparent', $1, false)", traceparent);
    db.exec("SELECT branchly_resolve('acme/site')");
    return take_spans() == 1;
  };
  EXPECT_FALSE(traced(kUnflagged + "-00"));
  EXPECT_FALSE(traced(kUnflagged + "-0a"));
  EXPECT_TRUE(traced(""));
  EXPECT_EQ(db.value(R"(SELECT "traceId" ~ '^[0-9a-f]{32}$' FROM spans WHERE "parentSpanId" IS NULL)"), "t");
  db.exec("SET branchly.trace_sample_rate = 0");
  EXPECT_FALSE(traced(""));
  EXPECT_TRUE(traced(kUnflagged + "-0b"));
  EXPECT_TRUE(traced("01" + kUnflagged.substr(2) + "-01-more"));

  for (const std::string& bad :
       {kUnflagged, kUnflagged + "-01-", kUnflagged + "-0A", "ff" + kUnflagged.substr(2) + "-01",
        concat("00-", std::string(32, '0'), "-", kParent, "-01"),
        concat("00-", kTrace, "-", std::string(16, '0'), "-01")})
    EXPECT_EQ(db.sqlstate("SELECT set_config('branchly.traceparent', $1, false)", bad), "22023") << bad;
}

TEST_F(Traces, StayFewForACallOfManySteps) {
  db.exec(
      "SELECT branchly_commit('acme/site', 'Many', jsonb_object_agg(n, n::text)) FROM generate_series(1, "
      "3000) n");
  ASSERT_EQ(take_spans(), 1U);
  EXPECT_LE(db.number("SELECT count(*) FROM spans"), 124);
  const auto attribute = [](Bytes key) {
    return concat("(jsonb_path_query_first(attributes, '$[*] ? (@.key == \"", key,
                  "\").value')->>'intValue')::int");
  };
  const int64_t steps = db.number("SELECT sum(coalesce(" + attribute("branchly.steps") +
                                  ", 1)) FROM spans WHERE name LIKE 'storage.%'");
  EXPECT_GT(steps, 3000);
  EXPECT_EQ(db.number("SELECT " + attribute("branchly.storage_operations") +
                      " FROM spans WHERE name = 'branchly_commit'"),
            steps);
}

TEST_F(Traces, TakeTheGatewaysHeaderForOneRequest) {
  const Gateway gateway(db.conninfo(), {"--no-auth", "--pool-size", "1"});
  GitRepo::clone(gateway.url("acme/site"), {"-c", "http.extraHeader=traceparent: " + kUnflagged + "-01"});
  EXPECT_EQ(
      gateway.get("/acme/site.git/info/refs?service=git-upload-pack", {"-H", "traceparent: 00-it's-bad"})
          .status,
      200);
  take_spans();
  EXPECT_THAT(
      db.column(R"(SELECT DISTINCT name FROM spans WHERE ("traceId", "parentSpanId") = ($1, $2) ORDER BY 1)",
                kTrace, kParent),
      ElementsAre("branchly_advertise", "branchly_upload_pack"));
  EXPECT_EQ(db.value(R"(SELECT name FROM spans WHERE "parentSpanId" IS NULL)"), "branchly_advertise");
}

TEST_F(Traces, AreForAnAdministratorToSwitchAndNeverFailACall) {
  Connection user = db.connect(db.create_role("user"));
  user.exec("SELECT branchly_repos()");
  for (const char* setting :
       {"trace_file = ''", "trace_sample_rate = 0", "log_operations = on", "track_metrics = off"})
    EXPECT_EQ(user.sqlstate(concat("SET branchly.", setting)), "42501") << setting;
  db.exec("SELECT set_config('branchly.trace_file', $1, false)", file + "/absent/spans");
  EXPECT_EQ(db.sqlstate(kCommit), "00000");
}

}  // namespace branchly::test::observability_test
