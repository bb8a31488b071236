// The install and update scripts run as a superuser, in a schema where others may have made things.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "base/bytes.hpp"
#include "support/pg/database.hpp"
#include "support/process.hpp"
#include "support/temp_dir.hpp"

namespace branchly::test::scripts_test {

using testing::IsEmpty;

std::string all_scripts() {
  std::string text;
  for (const char* folder : {"sql/extension", "sql/released", "sql/upgrade"}) {
    for (const auto& file : std::filesystem::directory_iterator(folder)) text += read_file(file.path());
  }
  return text;
}

// Makes a twin in `public` of every built-in function whose name is a word of the scripts, and of every
// operator that they could use. A twin wins where its argument types fit better than the built-in one's, so
// there are twins for many types. Each raises an error.
constexpr const char* kShadowEverything = R"(
CREATE FUNCTION pg_temp.shadow(scripts text) RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog AS $body$
DECLARE
  trap CONSTANT text := 'RETURNS boolean LANGUAGE plpgsql AS ''BEGIN RAISE ''''a shadow ran''''; END''';
  types CONSTANT text[] := '{text,name,oid,regclass,regnamespace,regtype,regrole,regprocedure,integer,smallint,
    bigint,uuid,"\"char\"",text[],name[],smallint[],regclass[],oid[]}';
  words CONSTANT text[] := ARRAY(SELECT DISTINCT lower(word[1]) FROM regexp_matches(scripts, '(\w+)\(', 'g') word);
  each record;
BEGIN
  FOR each IN
    WITH named AS (SELECT * FROM pg_proc WHERE pronamespace = 'pg_catalog'::regnamespace AND proname = ANY (words))
    SELECT proname, oidvectortypes(proargtypes) AS list FROM named
    WHERE oidvectortypes(proargtypes) !~ 'any|internal|cstring|record'
    UNION SELECT proname, one FROM named, unnest(types) one WHERE pronargs = 1
    UNION SELECT proname, one || ', ' || two FROM named, unnest(types) one, unnest('{text,regclass}'::text[]) two
      WHERE pronargs = 2
    UNION SELECT proname, 'text, ' || two || more FROM named, unnest(types) two,
      unnest('{"", ", name", ", text", ", integer", ", regnamespace"}'::text[]) more WHERE provariadic <> 0 OR pronargs = 2
  LOOP
    EXECUTE format('CREATE FUNCTION public.%I(%s) %s', each.proname, each.list, trap);
  END LOOP;
  FOR each IN SELECT one, two FROM unnest(types) one, unnest(types) two LOOP
    EXECUTE format('CREATE FUNCTION public.trap(%s, %s) %s', each.one, each.two, trap);
    EXECUTE (SELECT string_agg(format('CREATE OPERATOR public.%s (LEFTARG = %s, RIGHTARG = %s, FUNCTION = public.trap)',
                                      sign, each.one, each.two), ';')
             FROM unnest('{=,<>,<,>,||,~~,!~~}'::text[]) sign);
  END LOOP;
END $body$)";

// A policy or a view would run the twin later, as whoever reads.
constexpr const char* kUsersOfShadows =
    "SELECT pg_describe_object(classid, objid, 0) || ' uses ' || pg_describe_object(refclassid, refobjid, 0)"
    " FROM pg_depend WHERE classid NOT IN ('pg_operator'::regclass) AND (refclassid, refobjid) IN"
    " (SELECT classid, objid FROM pg_shdepend WHERE refobjid = $1::regrole AND deptype = 'o'"
    "  AND dbid = (SELECT oid FROM pg_database WHERE datname = current_database()))";

TEST(Scripts, UseNoFunctionOrOperatorOfTheDatabasesOwner) {
  Database db({.extension = false});
  const std::string owner = db.create_role("owner");
  db.exec(concat("ALTER DATABASE ", db.name(), " OWNER TO ", owner));
  Connection planter = db.connect(owner);
  planter.exec(kShadowEverything);
  planter.exec("SELECT pg_temp.shadow($1)", all_scripts());
  ASSERT_EQ(db.error("SELECT unnest('{a}'::text[])").message, "a shadow ran");
  ASSERT_EQ(db.error("SELECT 0::oid = 0::regclass").message, "a shadow ran");

  db.exec("SET search_path = pg_catalog");
  // No version stands for the current one.
  Row versions = {""};
  for (const std::string& release : split(read_file("test/upgrade/releases.txt"))) {
    if (!release.starts_with('#'))
      versions.push_back(concat("VERSION '", release.substr(0, release.find(' ')), "'"));
  }
  ASSERT_GE(versions.size(), 3U);
  for (const std::string& version : versions) {
    SCOPED_TRACE(version);
    db.exec("BEGIN; SET LOCAL search_path = pg_catalog, public");
    db.exec("CREATE EXTENSION branchly SCHEMA public " + version);
    db.exec("ALTER EXTENSION branchly UPDATE");
    EXPECT_EQ(db.value("SHOW search_path"), "pg_catalog, public");
    db.exec("SET LOCAL search_path = pg_catalog");
    EXPECT_THAT(db.column(kUsersOfShadows, owner), IsEmpty());
    db.exec("ROLLBACK");
  }
}

TEST(Scripts, InstallIntoASchemaOfAnyName) {
  Database db({.extension = false});
  const std::string schema = quote_identifier("it's \"odd\" $$ \\");
  db.exec(concat("CREATE SCHEMA ", schema, "; CREATE EXTENSION branchly VERSION '0.1.0' SCHEMA ", schema));
  db.exec("ALTER EXTENSION branchly UPDATE");
  EXPECT_EQ(db.value(concat("SELECT ", schema, ".branchly_create_repo('acme/site')")), "acme/site");
  EXPECT_EQ(db.number(concat("SELECT count(*) FROM ", schema, ".branchly_erasures('acme/site')")), 0);
}

}  // namespace branchly::test::scripts_test
