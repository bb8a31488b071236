-- The schema "branchly update" holds each function as a new installation has it. One that is new moves in. One that
-- exists takes its new arguments in place: to drop it would fail on an application's view and lose its privileges, and
-- an overload would make calls ambiguous. PostgreSQL has no command for this, so the catalog is written. That is sound
-- because the planner fills in the defaults of a stored call, and built-in types need no record of dependency.
DO $$
DECLARE
  home CONSTANT regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'branchly');
  next record;
  installed oid;
BEGIN
  FOR next IN SELECT * FROM pg_proc WHERE pronamespace = '"branchly update"'::regnamespace LOOP
    SELECT pg_proc.oid INTO installed
    FROM pg_proc JOIN pg_depend ON (classid, objid, deptype) = ('pg_proc'::regclass, pg_proc.oid, 'e')
    WHERE pronamespace = home AND proname = next.proname AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'branchly')
      AND (pronargs = 0 OR starts_with(oidvectortypes(next.proargtypes) || ',', oidvectortypes(proargtypes) || ','));
    IF NOT FOUND THEN
      EXECUTE format('ALTER FUNCTION %s SET SCHEMA %s', next.oid::regprocedure, home);
      CONTINUE;
    END IF;

    UPDATE pg_proc AS released SET
      (pronargs, pronargdefaults, proargtypes, proallargtypes, proargmodes, proargnames, proargdefaults) = (
        SELECT pronargs, pronargdefaults, proargtypes, proallargtypes, proargmodes, proargnames, proargdefaults
        FROM pg_proc WHERE oid = next.oid)
    WHERE oid = installed AND pronargs < next.pronargs;
    IF (pg_get_function_arguments(installed), pg_get_function_result(installed)) <>
       (pg_get_function_arguments(next.oid), pg_get_function_result(next.oid)) THEN
      RAISE 'function % differs from its new definition by more than added arguments', installed::regprocedure;
    END IF;
    EXECUTE format('COMMENT ON FUNCTION %s IS %L', installed::regprocedure, obj_description(next.oid, 'pg_proc'));
    EXECUTE format('DROP FUNCTION %s', next.oid::regprocedure);
  END LOOP;
END $$;
DROP SCHEMA "branchly update";
