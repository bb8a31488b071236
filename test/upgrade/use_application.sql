-- After the upgrade: uses what application.sql made, and prints a line for each thing that is wrong. It changes nothing.
BEGIN;
REFRESH MATERIALIZED VIEW app.files;
INSERT INTO app.log_copy SELECT * FROM branchly_log('acme/sha1');
INSERT INTO app.repo_list SELECT * FROM branchly_repos();
INSERT INTO app.repo_rows SELECT * FROM branchly.repos;
INSERT INTO app.quota_rows SELECT * FROM branchly.quotas;
INSERT INTO app.grant_rows TABLE app.grants;

SELECT app.copy_of('acme/sha1') AS copy \gset
SELECT app.save(:'copy', 'saved') AS tip \gset
SELECT 'a function with a SQL body did not commit' WHERE branchly_read_text(:'copy', 'saved.txt', :'tip') <> 'saved';

-- Planning a stored call fills in the arguments that it lacks.
DO $$
DECLARE
  each_view regclass;
BEGIN
  FOR each_view IN SELECT oid FROM pg_class WHERE relnamespace = 'app'::regnamespace AND relkind = 'v' LOOP
    EXECUTE format('EXPLAIN VERBOSE TABLE %s', each_view);
  END LOOP;
END $$;

SELECT format('a stranger may call %s', oid::regprocedure) FROM pg_proc JOIN app.earlier_names USING (proname)
WHERE has_function_privilege('stranger', oid, 'EXECUTE');

-- As an application's migration would name it, and with an argument that 0.1.0 lacked.
GRANT EXECUTE ON FUNCTION branchly_fork(text, text) TO stranger;
SELECT 'a grant by an old signature was lost' WHERE NOT has_function_privilege('stranger', 'branchly_fork'::regproc, 'EXECUTE');
SELECT branchly_fork('acme/sha1', 'acme/converted', object_format => 'sha256') AS converted \gset
SELECT 'a new argument was ignored' WHERE length(branchly_resolve(:'converted')) <> 64;
ROLLBACK;
