CREATE FUNCTION branchly_write_lfs(repo text, content bytea, oid text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_write_lfs IS 'Stores a large file, after any chunks that were fed, and returns the pointer to commit in its place.';

CREATE FUNCTION branchly_expect_lfs(repo text, oid text, size bigint) RETURNS boolean
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_expect_lfs IS 'Says whether a large file must still be sent, and refuses one that there is no room for.';

CREATE FUNCTION branchly_lfs_stream(repo text, oid text, start bigint DEFAULT NULL, length bigint DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_lfs_stream IS 'Reads a large file by its hash, in chunks.';

CREATE FUNCTION branchly_lfs_objects(
    repo text, oid text DEFAULT NULL, OUT oid text, OUT size bigint, OUT stored_at timestamptz) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_lfs_objects IS 'Lists the large files that a repository stores, or the one with that hash.';

CREATE FUNCTION branchly_lfs_pointers(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL)
  RETURNS TABLE (oid text, size bigint, is_stored boolean)
  LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_lfs_pointers IS 'Lists the large files that the wanted revisions point at in their history, less that of those had.';

CREATE FUNCTION branchly_lock_file(repo text, path text) RETURNS uuid
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_lock_file IS 'Tells others that the caller is at work on a file, and returns the lock''s id.';

CREATE FUNCTION branchly_unlock_file(repo text, path text, force boolean DEFAULT false) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_unlock_file IS 'Removes the caller''s lock on a file, or with force another''s.';

CREATE FUNCTION branchly_file_locks(repo text)
  RETURNS TABLE (id uuid, path text, owner text, locked_at timestamptz, is_own boolean)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_file_locks IS 'Lists the locked files.';
