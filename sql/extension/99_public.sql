GRANT USAGE ON SCHEMA branchly TO PUBLIC;
-- Nothing that holds history or secrets: PostgreSQL may test a comparison before a row's policy, and EXPLAIN then
-- shows whether a hidden row met it, which is enough to spell out a file.
GRANT SELECT ON branchly.repos, branchly.grants, branchly.quotas, branchly.policies TO PUBLIC;
-- The planner's estimates would do the same.
ALTER TABLE branchly.repos ALTER description SET STATISTICS 0;
