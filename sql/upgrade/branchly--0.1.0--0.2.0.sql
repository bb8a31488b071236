\echo Use "ALTER EXTENSION branchly UPDATE" to load this file. \quit

-- The build adds the branchly_* functions and the tables' protection: see scripts/upgrade-script.

-- Logical replication brought these, with another cluster's transaction ids. They would be delivered out of order.
DELETE FROM branchly.changes WHERE transaction > pg_current_xact_id()::text::bigint;

\ir ../extension/22_options.sql
\ir ../extension/34_lfs_tables.sql
\ir ../extension/46_signer_tables.sql
\ir ../extension/76_remote_tables.sql
\ir ../extension/82_holds.sql
\ir ../extension/83_erasure_tables.sql
\ir ../extension/89_former_repos.sql
\ir ../extension/90_old_signatures.sql
\ir ../extension/92_copied_rows.sql
\ir ../extension/94_planning.sql
