-- What an application builds on the extension, and an update or a restore must leave working. It leans on every
-- released function, so that whichever gains an argument is covered.
CREATE SCHEMA app;
CREATE ROLE auditor;
CREATE ROLE deputy;
CREATE ROLE stranger;

-- Two views of each function: with the required arguments by position, and with all of them by name.
DO $$
DECLARE
  f record;
BEGIN
  FOR f IN
    SELECT proname, proname || '_' || oid AS stem,
           string_agg(value, ', ' ORDER BY n) FILTER (WHERE n <= pronargs - pronargdefaults) AS required,
           string_agg(format('%I => %s', proargnames[n], value), ', ' ORDER BY n) AS named
    FROM pg_proc, unnest(proargtypes::oid[]) WITH ORDINALITY AS argument (type, n), format('NULL::%s', type::regtype) AS value
    WHERE proname LIKE 'branchly\_%' GROUP BY proname, oid
  LOOP
    EXECUTE format('CREATE VIEW app.%I AS SELECT %I(%s)::text', f.stem || '_by_position', f.proname, f.required);
    EXECUTE format('CREATE VIEW app.%I AS SELECT %I(%s)::text', f.stem || '_by_name', f.proname, f.named);
  END LOOP;
END $$;

CREATE VIEW app.history AS SELECT * FROM branchly_log('acme/sha1', max_count => 5);
CREATE MATERIALIZED VIEW app.files AS SELECT * FROM branchly_files('acme/sha1', recursive => true);
CREATE FUNCTION app.copy_of(repo text) RETURNS text LANGUAGE sql RETURN branchly_fork(repo, repo || '-copy');
CREATE FUNCTION app.save(repo text, content text) RETURNS text LANGUAGE sql BEGIN ATOMIC
  SELECT branchly_commit(repo, 'Save', jsonb_build_object('saved.txt', content));
END;

-- Tables that are filled by position.
CREATE TABLE app.log_copy AS SELECT * FROM branchly_log('acme/sha1') WITH NO DATA;
CREATE TABLE app.repo_list AS SELECT * FROM branchly_repos() WITH NO DATA;
CREATE TABLE app.repo_rows AS SELECT * FROM branchly.repos WITH NO DATA;
CREATE TABLE app.quota_rows AS SELECT * FROM branchly.quotas WITH NO DATA;
CREATE VIEW app.grants AS SELECT * FROM branchly.grants;
CREATE TABLE app.grant_rows AS TABLE app.grants WITH NO DATA;

-- Every function is closed to the public, and opened to some.
DO $$
DECLARE
  f regprocedure;
BEGIN
  FOR f IN SELECT oid FROM pg_proc WHERE proname LIKE 'branchly\_%' LOOP
    EXECUTE format('REVOKE EXECUTE ON FUNCTION %s FROM PUBLIC', f);
    EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO writer, auditor WITH GRANT OPTION', f);
  END LOOP;
END $$;
SET ROLE auditor;
GRANT EXECUTE ON FUNCTION branchly_fork TO deputy;
RESET ROLE;
REVOKE SELECT ON branchly.policies FROM PUBLIC;
GRANT SELECT ON branchly.refs TO auditor;

CREATE TABLE app.earlier_names AS SELECT DISTINCT proname FROM pg_proc WHERE proname LIKE 'branchly\_%';
INSERT INTO questions VALUES
  ('TABLE app.history'),
  ('TABLE app.files'),
  ($$SELECT proname, grantee::regrole, grantor::regrole, is_grantable
     FROM pg_proc JOIN app.earlier_names USING (proname), aclexplode(proacl)$$),
  ($$SELECT role, name, has_table_privilege(role, name, 'SELECT')
     FROM unnest('{auditor,stranger}'::name[]) AS role, unnest('{branchly.policies,branchly.refs}'::text[]) AS name$$);
