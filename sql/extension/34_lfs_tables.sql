-- See src/pg/storage/lfs.hpp.
CREATE TABLE branchly.lfs_objects (
  repo_id uuid NOT NULL,
  pack_id uuid NOT NULL,
  stored_at timestamptz NOT NULL,
  size bigint NOT NULL,
  oid bytea NOT NULL,
  PRIMARY KEY (repo_id, oid)
);
CREATE INDEX lfs_objects_by_pack ON branchly.lfs_objects (pack_id);
COMMENT ON TABLE branchly.lfs_objects IS 'The large files that each repository has, and which pages hold them.';
CREATE POLICY branchly_lfs_access ON branchly.pages FOR SELECT
  USING (EXISTS (SELECT FROM branchly.lfs_objects WHERE lfs_objects.pack_id OPERATOR(pg_catalog.=) pages.pack_id));

CREATE TABLE branchly.lfs_leftovers (
  repo_id uuid NOT NULL,
  id uuid NOT NULL,
  pack_id uuid NOT NULL,
  PRIMARY KEY (repo_id, id)
);
COMMENT ON TABLE branchly.lfs_leftovers IS 'Pages of large files that a repository gave up while another transaction had them locked. Maintenance frees those that nobody uses.';

CREATE TABLE branchly.lfs_usage (
  repo_id uuid NOT NULL,
  slot bigint NOT NULL,
  bytes bigint NOT NULL,
  PRIMARY KEY (repo_id, slot)
) WITH (fillfactor = 70);
COMMENT ON TABLE branchly.lfs_usage IS 'The size of a repository''s large files: the sum of its rows, one for each concurrent writer.';

CREATE TABLE branchly.file_locks (
  repo_id uuid NOT NULL,
  id uuid NOT NULL,
  locked_at timestamptz NOT NULL,
  path bytea NOT NULL,
  owner text NOT NULL,
  PRIMARY KEY (repo_id, path)
);
COMMENT ON TABLE branchly.file_locks IS 'Who is at work on which file.';
