GRANT USAGE ON SCHEMA branchly TO PUBLIC;
-- Only the tables that 94_planning.sql guards. On others, EXPLAIN could show whether a hidden row met a comparison.
GRANT SELECT ON branchly.repos, branchly.grants, branchly.quotas, branchly.policies TO PUBLIC;
