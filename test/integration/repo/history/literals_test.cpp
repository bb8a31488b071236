// A search first looks for text that its pattern needs. That must never change what it finds.
#include <gmock/gmock.h>

#include "support/pg/database.hpp"

namespace branchly::test::literals_test {

TEST(Literals, RandomPatternsFindWhatPostgresqlDoes) {
  Database db;
  db.exec(R"(
    SELECT setseed(0.5), branchly_create_repo('t/r');
    CREATE FUNCTION made_of(parts text[], count int) RETURNS text LANGUAGE sql AS
      'SELECT string_agg(parts[1 + floor(random() * cardinality(parts))], '''') FROM generate_series(1, count)';
    CREATE TABLE lines AS
      SELECT n::text AS path, repeat('-', n % 3 * 15) || made_of('{a,b,ab,ba,A,K,k,K,s,ſ,i,İ,é,É,.,*,1," ","{",(,|}', 1 + n % 6) AS line
      FROM generate_series(1, 150) n;
    SELECT branchly_commit('t/r', 'Lines', jsonb_object_agg(path, line || CASE WHEN path < '3' THEN E'\r\n' ELSE E'\n' END)) FROM lines;
    CREATE FUNCTION verdict(pattern text, ignore_case boolean) RETURNS text LANGUAGE plpgsql AS $$
    DECLARE
      theirs text[];
    BEGIN
      BEGIN
        -- A line is tried with its CR, and without.
        theirs := ARRAY(SELECT DISTINCT path FROM lines, unnest(ARRAY[line, line || CASE WHEN path < '3' THEN E'\r' ELSE '' END]) AS text
                        WHERE CASE WHEN ignore_case THEN text ~* pattern ELSE text ~ pattern END ORDER BY 1);
      EXCEPTION WHEN invalid_regular_expression THEN RETURN 'invalid';
      END;
      IF theirs <> ARRAY(SELECT path FROM branchly_grep('t/r', pattern, ignore_case => ignore_case) ORDER BY 1) THEN RETURN 'differs'; END IF;
      RETURN CASE WHEN theirs = '{}' THEN 'none' ELSE 'some' END;
    END $$;
    CREATE TABLE verdicts AS
      SELECT pattern, verdict(pattern, n % 2 = 0)
      FROM generate_series(1, 3000) n, made_of(ARRAY[
        'a', 'a', 'b', 'ab', 'ba', 'k', 's', 'i', 'é', '--', ' ', '1', '.', '*', '?', '+', '*?', '{0}', '{0,1}', '{2}', '{', '|', '(', ')',
        '(a|b)', '(ab)', '(?:', '(?!ab)', '(?<=a)', '(?i)', '(?x)', '(?#ab)', '***=', '[ab]', '[^]a]', '[[:alpha:]]', '[|(]', '^', '$',
        '\.', '\*', '\(', '\|', '\d', '\m', '\1', '\x61', '\141', '\u0061'], 1 + n % 5) AS pattern)");
  EXPECT_EQ(db.column("SELECT pattern FROM verdicts WHERE verdict = 'differs' LIMIT 20"), Row());
  EXPECT_GT(db.number("SELECT count(*) FROM verdicts WHERE verdict = 'some'"), 500);
}

}  // namespace branchly::test::literals_test
