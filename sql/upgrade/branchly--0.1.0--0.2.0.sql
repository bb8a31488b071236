\echo Use "ALTER EXTENSION branchly UPDATE" to load this file. \quit

-- The build adds the branchly_* functions and the tables' protection: see scripts/upgrade-script.

CREATE TABLE branchly.options (
  repo_id uuid NOT NULL,
  name text COLLATE "C" NOT NULL,
  value text NOT NULL,
  PRIMARY KEY (repo_id, name)
);
COMMENT ON TABLE branchly.options IS 'The settings of a repository that have no column in branchly.repos.';

CREATE FUNCTION branchly.follow_old_signatures() RETURNS event_trigger
  LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_follow_old_signatures';
COMMENT ON FUNCTION branchly.follow_old_signatures IS 'Makes GRANT and REVOKE reach a function that has gained arguments.';

CREATE EVENT TRIGGER branchly_old_signatures ON ddl_command_start WHEN TAG IN ('GRANT', 'REVOKE')
  EXECUTE FUNCTION branchly.follow_old_signatures();
ALTER EVENT TRIGGER branchly_old_signatures ENABLE ALWAYS;
