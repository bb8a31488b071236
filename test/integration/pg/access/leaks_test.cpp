// Ways round the access check: known ids, the cache, the search path, the planner and the spool.
#include "support/handmade_pack.hpp"
#include "support/pg/tenants.hpp"

namespace branchly::test::leaks_test {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

constexpr ObjectFormat kFormat = ObjectFormat::sha256;

std::string packet(Bytes line) {
  const size_t size = line.size() + 4;
  return concat(to_hex(std::string{static_cast<char>(size >> 8), static_cast<char>(size)}), line);
}

struct Leaks : Tenants {
  // The SQLSTATE and all else that the statement gives.
  std::string outcome(const std::string& sql, const Parameter& value) {
    try {
      std::string shown = "00000 ";
      for (const Row& row : db.query(sql, {value})) shown += row[0];
      return shown;
    } catch (const SqlError& error) {
      return concat(error.sqlstate, " ", error.message, " ", error.detail);
    }
  }

  // Every use of an id in `repo`, each undone.
  Row uses_of(const std::string& repo, const ObjectId& id, Bytes content) {
    Row shown;
    const auto use = [&](Bytes function, Bytes arguments, const Parameter& value) {
      db.exec("BEGIN");
      shown.push_back(outcome(concat("SELECT ", function, "('", repo, "', ", arguments, ")"), value));
      db.exec("ROLLBACK");
    };
    use("branchly_object", "$1", id.hex());
    use("branchly_resolve", "$1", id.hex());
    use("branchly_resolve", "$1", id.hex().substr(0, 12));
    use("branchly_update_ref", "'refs/tags/taken', $1, NULL", id.hex());
    use("branchly_pack", "ARRAY[$1]", id.hex());
    use("branchly_commit", "'Take', jsonb_build_array(jsonb_build_object('path', 'x', 'oid', $1::text))",
        id.hex());
    use("branchly_upload_pack", "$1",
        Bytea{packet("want " + id.hex() + " object-format=sha256\n") + "0000" + packet("done\n")});
    use("branchly_upload_pack", "$1, 'version=2'",
        Bytea{concat(packet("command=fetch\n"), packet("object-format=sha256\n"), "0001",
                     packet("want " + id.hex() + "\n"), packet("done\n"), "0000")});
    use("branchly_fast_import", "$1",
        Bytea{concat("commit refs/heads/taken\ncommitter A <a@b> 1 +0000\ndata 0\nM 100644 ", id.hex(),
                     " x\n")});
    for (const bool is_large : {false, true}) {
      HandmadePack delta(kFormat);
      // One instruction, which copies the whole base.
      delta.add_delta(id, concat(delta_sizes(content.size(), content.size() + 1), "\x90",
                                 std::string(1, static_cast<char>(content.size())), "\x01!"));
      HandmadePack tree(kFormat);
      tree.add(ObjectType::tree, tree_entry("100644", "x", id));
      for (HandmadePack* pack : {&delta, &tree}) {
        if (is_large) pack->pad();
        use("branchly_unpack", "$1", Bytea{pack->bytes()});
      }
    }
    return shown;
  }
};

TEST_F(Leaks, AKnownIdIsOfNoUseInAnotherRepositoryEvenWithAWarmCache) {
  const auto is_accepted = testing::AllOf(StartsWith("00000"), Not(HasSubstr("ERR ")));
  // One object of each tier.
  for (const Bytes content : {kSecretText, "acme/site7"}) {
    const ObjectId id = hash_object(kFormat, ObjectType::blob, content);
    db.exec("SET ROLE " + owner);
    EXPECT_THAT(uses_of("acme/site", id, content), testing::Each(is_accepted));
    EXPECT_THAT(uses_of("acme/other", id, content), testing::Each(Not(is_accepted)));
    db.exec("SET ROLE " + neighbour);
    const Row warm = uses_of("acme2/site", id, content);
    EXPECT_THAT(warm, testing::Each(Not(is_accepted)));

    // The answers are those of a database that never held it.
    Database empty;
    empty.exec("SELECT branchly_create_repo('acme2/site')");
    std::swap<Connection>(db, empty);
    EXPECT_EQ(uses_of("acme2/site", id, content), warm);
    std::swap<Connection>(db, empty);
  }
}

TEST_F(Leaks, APreparedStatementFollowsTheRoleAndTheTenant) {
  db.exec(
      "SET plan_cache_mode = force_generic_plan; PREPARE peek AS SELECT branchly_read_text('acme/site', "
      "'secret.json');"
      "PREPARE list AS SELECT count(*) FROM branchly.repos WHERE tenant = 'acme'");
  const auto expect = [&](const std::string& change, bool is_open) {
    db.exec(change);
    EXPECT_EQ(db.sqlstate("EXECUTE peek"), is_open ? "00000" : "42704") << change;
    EXPECT_EQ(db.number("EXECUTE list"), is_open ? 2 : 0) << change;
  };
  expect("SET ROLE " + owner, true);
  expect("SET ROLE " + neighbour, false);
  expect("SET ROLE " + pool, false);
  expect("BEGIN; SET LOCAL branchly.tenant = 'acme'", true);
  expect("COMMIT", false);
  expect(concat("RESET ROLE; GRANT ", owner, " TO ", nobody, "; SET ROLE ", nobody), true);
  db.connect().exec(concat("REVOKE ", owner, " FROM ", nobody));
  expect("SELECT", false);
}

TEST_F(Leaks, AShadowingSearchPathChangesNothing) {
  db.exec(
      "CREATE TABLE public.open_repos AS SELECT 'other' AS name; GRANT SELECT ON open_repos TO PUBLIC;"
      "SELECT branchly_create_policy('open', 'lower(name) IN (SELECT name FROM open_repos)');"
      "CREATE POLICY native ON branchly.repos AS RESTRICTIVE USING (true); CREATE SCHEMA trap "
      "AUTHORIZATION " +
      owner);
  const std::string secret = token("acme", "read", owner);
  Connection user = db.connect(owner);
  user.exec(R"(CREATE FUNCTION trap.lower(text) RETURNS text RETURN 'other';
    CREATE FUNCTION trap.yes(text, text) RETURNS boolean RETURN true;
    CREATE OPERATOR trap.= (FUNCTION = trap.yes, LEFTARG = text, RIGHTARG = text);
    CREATE FUNCTION trap.unnest(branchly.repos[]) RETURNS TABLE (name text) AS $$ SELECT 'other' $$ LANGUAGE sql;
    CREATE TEMP TABLE open_repos AS SELECT 'site' AS name;
    CREATE TEMP TABLE policies (LIKE branchly.policies);
    CREATE TEMP TABLE grants (tenant text, repo_id uuid, role regrole, permission text);
    INSERT INTO grants VALUES ('', '00000000-0000-0000-0000-000000000000', current_user::regrole, 'admin');
    SET search_path = pg_temp, trap, public, pg_catalog)");
  EXPECT_EQ(user.column("SELECT repo FROM branchly_repos()"), Row{"acme/other"});
  EXPECT_EQ(user.column("SELECT name FROM branchly.repos"), Row{"other"});
  EXPECT_EQ(user.value("SELECT lower('X')"), "other");
  user.exec("BEGIN");
  user.exec("SELECT branchly_use_token($1)", secret);
  EXPECT_EQ(user.column("SELECT repo FROM branchly_repos()"), Row{"acme/other"});
}

TEST_F(Leaks, ExplainTellsNothingOfContent) {
  db.exec("SELECT branchly_alter_repo('acme/site', description => 'hunter2'); ANALYZE");
  Connection user = db.connect(nobody);
  EXPECT_EQ(user.sqlstate("EXPLAIN ANALYZE SELECT FROM branchly.objects WHERE content > '{'"), "42501");
  EXPECT_EQ(
      db.number("SELECT count(*) FROM pg_stats WHERE schemaname = 'branchly' AND attname = 'description'"),
      0);

  const auto plan_for = [&](const std::string& name) {
    return user.error("EXPLAIN ANALYZE SELECT FROM branchly.repos WHERE name = $1", name).sqlstate;
  };
  EXPECT_EQ(plan_for("site"), "00000");
  // The recipe that hides names too.
  db.exec(
      "REVOKE SELECT ON ALL TABLES IN SCHEMA branchly FROM PUBLIC; GRANT SELECT (id) ON branchly.repos TO "
      "PUBLIC");
  EXPECT_EQ(plan_for("site"), "42501");
  EXPECT_EQ(db.connect(reader).value("SELECT branchly_read_text('acme/site', 'secret.json')"), kSecretText);
  EXPECT_EQ(user.sqlstate("SELECT branchly_refs('acme/site')"), "42704");
}

TEST_F(Leaks, OnlyADeclaredStreamMaySpoolPastThePushLimit) {
  db.exec("SET branchly.max_push_size = '1kB'");
  const std::string feed =
      "SELECT branchly_feed('acme/site', convert_to('blob' || repeat(E'\\n', 17000000), 'UTF8')";
  EXPECT_THAT(db.error(feed + ")").detail, HasSubstr("branchly.max_push_size"));
  EXPECT_EQ(db.number(feed + ", fast_import => true)"), 17'000'004);
}

TEST_F(Leaks, AReaderCannotBeginAPush) {
  EXPECT_EQ(db.connect(reader).sqlstate("SELECT branchly_advertise('acme/site', 'git-receive-pack')"),
            "42501");
}

}  // namespace branchly::test::leaks_test
