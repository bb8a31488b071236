-- See src/pg/updates/holds.hpp.
CREATE TABLE branchly.holds (
  repo_id uuid NOT NULL,
  id uuid NOT NULL,
  at timestamptz NOT NULL,
  is_missed boolean NOT NULL,
  oid bytea NOT NULL,
  table_oid oid,
  table_name text,
  PRIMARY KEY (repo_id, oid, id)
);
COMMENT ON TABLE branchly.holds IS 'The commits that rows of the application''s tables keep from being pruned.';
