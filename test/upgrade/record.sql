-- Before the upgrade: records the functions, the columns, the rows and the answers to fill.sql's questions.
-- The record is in the database, so that it goes along with a dump.

-- Each list ends in a comma, so that a longer one starts with the shorter.
CREATE VIEW functions AS
SELECT pronamespace::regnamespace || '.' || proname AS name, pronargs - pronargdefaults AS required,
       coalesce(string_agg(argument, '' ORDER BY n) FILTER (WHERE mode IN ('i', 'b', 'v')), '') AS arguments,
       CASE WHEN proretset THEN 'SETOF ' ELSE '' END || coalesce(
         string_agg(argument, '' ORDER BY n) FILTER (WHERE mode IN ('o', 'b', 't')), prorettype::regtype || ',') AS result
FROM pg_proc JOIN members ON classid = 'pg_proc'::regclass AND objid = oid
LEFT JOIN LATERAL (
  SELECT n, coalesce(proargmodes[n], 'i') AS mode,
         concat(proargnames[n], ' ', type::regtype, ' = ' || pg_get_function_arg_default(pg_proc.oid, n::int), ', ') AS argument
  FROM unnest(coalesce(proallargtypes, proargtypes::oid[])) WITH ORDINALITY AS each_type (type, n)) AS each_argument ON true
GROUP BY pronamespace, proname, pronargs, pronargdefaults, proretset, prorettype, pg_proc.oid;

CREATE VIEW relations AS
SELECT pg_class.oid::regclass::text AS name, relkind::text AS kind,
       string_agg(concat(attname, ' ', format_type(atttypid, atttypmod), ', '), '' ORDER BY attnum) AS columns
FROM pg_class JOIN members ON classid = 'pg_class'::regclass AND objid = oid
JOIN pg_attribute ON attrelid = pg_class.oid AND attnum > 0 AND NOT attisdropped
GROUP BY pg_class.oid, relkind;

CREATE FUNCTION rows_of(query text) RETURNS SETOF jsonb LANGUAGE plpgsql AS $$
BEGIN
  RETURN QUERY EXECUTE format('SELECT to_jsonb(each_row) FROM (%s) AS each_row', query);
END $$;

INSERT INTO questions SELECT 'TABLE ' || name FROM relations WHERE kind = 'r';

CREATE TABLE earlier_functions AS TABLE functions;
CREATE TABLE earlier_relations AS TABLE relations;
CREATE TABLE earlier_answers AS SELECT query, answer FROM questions, rows_of(query) AS answer;

SELECT format('test/upgrade/fill.sql leaves no row for: %s', query)
FROM (TABLE questions EXCEPT SELECT query FROM earlier_answers) AS unanswered;
