// Every writing function, raced against itself and against plain SQL on its rows.
#include <gmock/gmock.h>

#include <future>

#include "support/keys.hpp"
#include "support/pg/catalog.hpp"
#include "support/pg/gateway.hpp"

namespace branchly::test::races_test {

using testing::AnyOf;
using testing::IsEmpty;
using testing::StartsWith;

// The parameter says whether every table has row triggers, which send each write through the executor.
struct Races : Catalog, testing::WithParamInterface<bool> {
  Races() {
    db.exec(R"(
      SELECT branchly_commit('acme/site', 'Draft', '{"d": "1"}', branch => 'draft', tags => '{draft}');
      SELECT branchly_branch('acme/site', 'side', 'main~'), branchly_commit('acme/site', 'Side', '{"s": "1"}', branch => 'side', tags => '{side-tag}');
      SELECT branchly_tag('acme/site', 'old'), branchly_versioned_tag('acme/site', 'old'), branchly_protect('acme/site', 'old');
      SELECT branchly_create_policy('old', 'true'), branchly_add_hook(scope, 'after_update', 'on_update') FROM unnest('{acme}'::text[]) scope;
      SELECT branchly_add_hook('acme/site', 'after_update', 'on_update');
      SELECT branchly_topic_create('acme/site', 'lower'), branchly_topic_create('acme/site', 'upper', '{main,side}');
      SELECT branchly_commit('acme/site', 'Later', '{"later": "1"}');
      SELECT branchly_note('acme/site', 'side', 'Seen');
      SELECT branchly_lock_file('acme/site', 's'), branchly_write_lfs('acme/site', 'large');
      SELECT branchly_add_remote('acme/site', 'old', 'git@git.example.com:site');
      UPDATE branchly.remotes SET lease = repeat('1', 32)::uuid, next_at = 'infinity' WHERE name = 'old';
      SELECT branchly_topic_create('acme/site', 'fresh'))");
    db.exec("SELECT branchly_add_signer('acme/site', 'old@example.com', $1)", key.public_key());
    db.exec("SELECT branchly_grant($1, 'acme', 'read'), branchly_add_administrator($2)", reader, reader);
    if (!GetParam()) return;
    db.exec(
        "CREATE TABLE audit (name text); CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql AS"
        " 'BEGIN INSERT INTO public.audit VALUES (TG_TABLE_NAME); RETURN coalesce(NEW, OLD); END'");
    for (const std::string& table : tables()) {
      for (const char* when : {"before", "after"})
        db.exec(concat("CREATE TRIGGER audit_", when, " ", when, " INSERT OR UPDATE OR DELETE ON ", table,
                       " FOR EACH ROW EXECUTE FUNCTION audit()"));
    }
  }

  const SshKey key;

  // For each writing function, the calls that succeed and write. A later function fails the test until it has
  // one.
  std::vector<std::string> writes() {
    const std::string tip = db.value("SELECT branchly_resolve('acme/site')");
    const std::string push = create_command("refs/heads/pushed", tip) +
                             db.value("SELECT branchly_pack('acme/site', '{main}', '{main}')");
    by_name.merge(std::map<std::string, std::string>{
        {"source", "'side'"}, {"onto", "'side'"}, {"topic", "'upper'"}, {"nickname", "'new'"}});
    by_name["remote"] = "'old'";
    by_name["lease"] = "repeat('1', 32)";
    by_name["request"] = "'\\x" + to_hex(push) + "'";
    by_name["stream"] = "'reset refs/heads/streamed\nfrom " + tip + "\n'";
    by_name["pack"] = db.value("SELECT quote_literal(branchly_pack('acme2/site'))");
    by_name["bundle"] = db.value(
        "SELECT quote_literal(branchly_bundle('acme2/site', ARRAY['other'])) FROM "
        "branchly_branch('acme2/site', 'other')");
    const std::vector<std::map<std::string, std::string>> variants = {{{"name", "'new'"},
                                                                       {"branch", "'draft'"},
                                                                       {"rev", "'side'"},
                                                                       {"dep", "'lower'"},
                                                                       {"pattern", "'new'"},
                                                                       {"event", "'before_update'"},
                                                                       {"role", "'" + nobody + "'"},
                                                                       {"path", "'s'"}},
                                                                      {{"name", "'old'"},
                                                                       {"branch", "'new'"},
                                                                       {"rev", "'main'"},
                                                                       {"dep", "'side'"},
                                                                       {"pattern", "'old'"},
                                                                       {"event", "'after_update'"},
                                                                       {"role", "'" + reader + "'"},
                                                                       {"content", "'tag new main'"}},
                                                                      {{"name", "'draft'"}},
                                                                      {{"name", "'refs/heads/new'"}}};
    std::set<std::string> calls = {
        R"(SELECT branchly_commit('acme/site', 'Edit', '{"new": "1"}'))",
        "SELECT branchly_create_repo('acme/new')",
        "SELECT branchly_lock_file('acme/site', 'new')",
        "SELECT branchly_expect_lfs('acme/site', encode(sha256('large'), 'hex'), 5)",
        "SELECT branchly.claim_syncs()",
        "SELECT branchly.wake_syncs()",
        "SELECT branchly_alter_repo('acme/site', name => 'new')",
        "SELECT branchly_alter_repo('acme/site', fsck_objects => true)",
        "SELECT branchly_gc('acme/site', '0')",
        "SELECT branchly_topic_export('acme/site', 'fresh', 'exported')",
        "SELECT branchly_set_quota('acme2/site', 1000000000)",
        "SELECT branchly_merge_tags('acme/site', 'tagged', 'draft')"};
    const auto add_call = [&](const char* query, const auto&... values) {
      calls.insert(db.value(concat("SELECT format(", query, ")"), values...));
    };
    add_call("'SELECT branchly_add_signer(''acme'', ''new@example.com'', %L)', $1::text", key.public_key());
    for (const char* verb : {"revoke", "remove"})
      add_call(
          "'SELECT branchly_%s_signer(''acme/site'', %L)', $1::text, (SELECT key FROM "
          "branchly_signers('acme/site'))",
          verb);
    const std::string draft =
        db.value("SELECT branchly_tag('acme/site', 'signed', message => 'Signed', for_signing => true)");
    add_call("'SELECT branchly_sign(''acme/site'', %L, %L)', $1::text, $2::text", draft,
             key.sign(db.value("SELECT branchly_signing_payload('acme/site', $1)", draft)));
    db.exec("SELECT branchly_erase('acme/other', '{absent}')");
    add_call(
        "'SELECT branchly_lift_erasure(''acme/other'', %L)', (SELECT id FROM "
        "branchly_erasures('acme/other'))");
    calls.insert("SELECT branchly_erase('acme/site', '{secret.json}', bypass_rules => true)");
    db.exec(
        "SELECT branchly_branch('acme/site', 'tagged', 'draft'), branchly_versioned_tag('acme/site', 'more', "
        "'draft', 'tagged')");
    Names idle;
    for (const auto& variant : variants) {
      for (const auto& [name, value] : variant) by_name[name] = value;
      for (const Probe& probe : probes()) {
        if (!probe.writes || probe.function == "branchly_feed") continue;
        idle.insert(probe.function);
        if (!kSteadyForms.contains(probe.function)) calls.insert(probe.sql);
      }
    }
    std::vector<std::string> writing;
    Names covered;
    for (const std::string& call : calls) {
      const std::string function = call.substr(7, call.find('(') - 7);
      const char* count =
          "SELECT sum(n_tup_ins + n_tup_upd + n_tup_del) FROM pg_stat_xact_user_tables WHERE schemaname = "
          "'branchly'";
      db.exec("BEGIN");
      const int64_t before = db.number(count);
      if (db.sqlstate(call) == "00000" && db.number(count) > before &&
          (covered.insert(function).second || !call.ends_with("::text")))
        writing.push_back(call);
      db.exec("ROLLBACK");
    }
    std::erase_if(idle, [&](const std::string& function) { return covered.contains(function); });
    EXPECT_THAT(idle, IsEmpty()) << "no call is known in which these write";
    return writing;
  }

  // `second` starts while the transaction of `first` is open. Everything is put back afterwards.
  std::string race(const std::string& first, const std::string& second) {
    db.exec("BEGIN");
    db.exec(first);
    auto outcome = std::async(std::launch::async, [&] { return rival.error(second); });
    while (outcome.wait_for(std::chrono::milliseconds(2)) != std::future_status::ready &&
           db.value("SELECT cardinality(pg_blocking_pids($1)) > 0", rival.backend_pid()) == "f") {
    }
    db.exec("COMMIT");
    const SqlError error = outcome.get();
    EXPECT_EQ(db.rows("SELECT problem FROM branchly_repos('acme'), branchly_fsck(repo)"), Rows()) << second;
    db.exec("BEGIN; SET LOCAL session_replication_role = replica;" + put_back + "COMMIT");
    return concat(error.sqlstate, " ", error.message);
  }

  Connection rival = db.connect();
  std::string put_back;
};

INSTANTIATE_TEST_SUITE_P(, Races, testing::Bool(),
                         [](const auto& each) { return each.param ? "WithTriggers" : "Plain"; });

TEST_P(Races, EndInSuccessOrADocumentedError) {
  const std::vector<std::string> calls = writes();
  ASSERT_GT(calls.size(), 40U);
  std::string touch_all;
  for (const std::string& table : tables()) {
    const std::string copy = "copy_of_" + table.substr(table.find('.') + 1);
    db.exec(concat("CREATE TABLE ", copy, " AS TABLE ", table));
    put_back += concat("DELETE FROM ", table, "; INSERT INTO ", table, " TABLE ", copy, ";");
    const std::string column =
        db.value("SELECT attname FROM pg_attribute WHERE attrelid = $1::regclass AND attnum = 1", table);
    // A writer waits at the repository's row, and would then meet none of the others.
    if (table != "branchly.repos") touch_all += concat("UPDATE ", table, " SET ", column, " = ", column, ";");
  }
  const char* remove_settings =
      "DELETE FROM branchly.tokens; DELETE FROM branchly.grants; DELETE FROM branchly.quotas; DELETE FROM "
      "branchly.hooks;"
      "DELETE FROM branchly.rules; DELETE FROM branchly.policies; DELETE FROM branchly.lineage";
  const auto is_documented = AnyOf(StartsWith("00000"), StartsWith("42704"), StartsWith("42710"),
                                   StartsWith("VC00"), StartsWith("22023"));
  for (const std::string& call : calls) {
    SCOPED_TRACE(call.substr(0, 100));
    EXPECT_THAT(race(call, call), is_documented);
    EXPECT_THAT(race(touch_all, call), StartsWith("00000"));
    EXPECT_THAT(race("UPDATE branchly.repos SET description = 'Changed'", call), StartsWith("00000"));
    EXPECT_THAT(race(remove_settings, call), is_documented);
  }
}

}  // namespace branchly::test::races_test
