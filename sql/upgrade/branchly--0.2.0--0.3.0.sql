\echo Use "ALTER EXTENSION branchly UPDATE" to load this file. \quit

-- New and changed branchly_* functions come first, while the extension's schema is in the search path.

-- This script runs as a superuser, so from here on it uses no function or operator that someone else may have made.
SET LOCAL search_path = pg_catalog, pg_temp;

-- A restore with --disable-triggers may have left these firing in ordinary sessions only.
ALTER TABLE branchly.grants ENABLE ALWAYS TRIGGER branchly_settle_role;
ALTER TABLE branchly.tokens ENABLE ALWAYS TRIGGER branchly_settle_role;
ALTER TABLE branchly.rule_roles ENABLE ALWAYS TRIGGER branchly_settle_role;
ALTER TABLE branchly.changes ENABLE REPLICA TRIGGER branchly_adopt_change;

ALTER TABLE branchly.holds ADD table_oid oid, ADD table_name text;

CREATE TABLE branchly.inherited_erasures (
  repo_id uuid NOT NULL,
  erasure uuid NOT NULL,
  keeper uuid NOT NULL,
  PRIMARY KEY (repo_id, erasure)
);
CREATE INDEX inherited_erasures_by_keeper ON branchly.inherited_erasures (keeper, erasure);
COMMENT ON TABLE branchly.inherited_erasures IS 'The erasures that a fork enforces by the rows of erased_objects that another repository of its tenant keeps.';

CREATE TABLE branchly.lfs_leftovers (
  repo_id uuid NOT NULL,
  id uuid NOT NULL,
  pack_id uuid NOT NULL,
  PRIMARY KEY (repo_id, id)
);
COMMENT ON TABLE branchly.lfs_leftovers IS 'Pages of large files that a repository gave up while another transaction had them locked. Maintenance frees those that nobody uses.';

-- Last: row-level security, privileges and a place in pg_dump for the new tables. The others keep their privileges.
DO $$
DECLARE
  each_table regclass;
  grantee text;
  columns name[];
  condition text;
  tenant CONSTANT text := 'coalesce(current_setting(''branchly.tenant'', true), '''')';
BEGIN
  FOR each_table IN SELECT oid FROM pg_class WHERE relnamespace = 'branchly'::regnamespace AND relkind = 'r' LOOP
    IF NOT EXISTS (SELECT FROM pg_extension WHERE extname = 'branchly' AND each_table = ANY (extconfig)) THEN
      EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', each_table);
      -- Unless a table has a policy of its own, its rows show with their repository's.
      IF NOT EXISTS (SELECT FROM pg_policy WHERE polrelid = each_table) THEN
        EXECUTE format('CREATE POLICY branchly_access ON %1$s FOR SELECT
                          USING (EXISTS (SELECT FROM branchly.repos WHERE repos.id = %1$s.repo_id))', each_table);
      END IF;
      -- Default privileges may have given roles access.
      FOR grantee IN
        SELECT DISTINCT CASE acl.grantee WHEN 0 THEN 'PUBLIC' ELSE acl.grantee::regrole::text END
        FROM pg_class, aclexplode(relacl) AS acl WHERE oid = each_table AND acl.grantee <> relowner
      LOOP
        EXECUTE format('REVOKE ALL ON %s FROM %s', each_table, grantee);
      END LOOP;
    END IF;

    -- While branchly.tenant is set, a dump holds that tenant's rows alone.
    columns := ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = each_table);
    condition := format('WHERE (%1$s = '''' OR %2$s)', tenant, CASE
      WHEN 'tenant' = ANY (columns) THEN format('tenant = %s', tenant)
      WHEN 'repo_id' = ANY (columns) THEN format('repo_id IN (SELECT id FROM branchly.repos WHERE tenant = %s)', tenant)
      WHEN 'pack_id' = ANY (columns) THEN format(
        'pack_id IN (SELECT pack_id FROM (SELECT repo_id, pack_id FROM branchly.packs UNION ALL SELECT repo_id, pack_id FROM '
        'branchly.lfs_objects) AS users JOIN branchly.repos ON id = repo_id WHERE tenant = %s)', tenant)
      ELSE 'false' END);
    -- A dropped role would be dumped as its number, which another cluster may have given to someone else.
    SELECT condition || coalesce(string_agg(format(' AND %I::oid IN (SELECT oid FROM pg_catalog.pg_roles)', attname), ''), '')
      INTO condition FROM pg_attribute WHERE attrelid = each_table AND atttypid = 'regrole'::regtype;
    PERFORM pg_extension_config_dump(
      each_table, CASE WHEN each_table = ANY ('{branchly.changes,branchly.deleted_repos}'::regclass[]) THEN 'WHERE false' ELSE condition END);
  END LOOP;
END $$;
