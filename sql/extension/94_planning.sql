-- See src/pg/access/planning.hpp.
CREATE FUNCTION branchly.prepare_to_plan(internal) RETURNS internal LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'branchly_prepare_to_plan';
ALTER FUNCTION branchly.caller_may SUPPORT branchly.prepare_to_plan;

-- The planner's estimates would tell of hidden rows too.
DO $$
DECLARE
  each_column record;
BEGIN
  FOR each_column IN
    SELECT attrelid, attnum, attname FROM pg_attribute
    WHERE attrelid = ANY ('{branchly.repos,branchly.grants,branchly.quotas,branchly.policies}'::regclass[]) AND attnum > 0 AND NOT attisdropped
  LOOP
    EXECUTE format('ALTER TABLE %s ALTER %I SET STATISTICS 0', each_column.attrelid::regclass, each_column.attname);
    DELETE FROM pg_statistic WHERE (starelid, staattnum) = (each_column.attrelid, each_column.attnum);
  END LOOP;
END $$;
