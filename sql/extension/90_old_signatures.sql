-- A dump, or a script, may name a function by the arguments that it had in an earlier release.
CREATE FUNCTION branchly.follow_old_signatures() RETURNS event_trigger
  LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_follow_old_signatures';
COMMENT ON FUNCTION branchly.follow_old_signatures IS 'Makes GRANT and REVOKE reach a function that has gained arguments.';

CREATE EVENT TRIGGER branchly_old_signatures ON ddl_command_start WHEN TAG IN ('GRANT', 'REVOKE')
  EXECUTE FUNCTION branchly.follow_old_signatures();
ALTER EVENT TRIGGER branchly_old_signatures ENABLE ALWAYS;
