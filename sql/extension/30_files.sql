CREATE FUNCTION branchly_commit(
    repo text, message text, files jsonb DEFAULT NULL, delete text[] DEFAULT NULL, branch text DEFAULT NULL,
    author text DEFAULT NULL, at timestamptz DEFAULT NULL, expected text DEFAULT NULL,
    base text DEFAULT NULL, tags text[] DEFAULT NULL, allow_empty boolean DEFAULT false, committer text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL,
    orphan boolean DEFAULT false,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_commit IS 'Writes and deletes files on a branch, and returns the commit''s id.';

CREATE FUNCTION branchly_restore(
    repo text, path text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL, missing_ok boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_restore IS 'Commits a file or directory as it was at a revision.';

CREATE FUNCTION branchly_write_blob(repo text, content bytea) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_write_blob IS 'Stores bytes for a later commit to use, and returns their id.';

CREATE FUNCTION branchly_write_text(repo text, content text, encoding text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_write_text IS 'Stores text for a later commit to use, and returns its id.';

CREATE FUNCTION branchly_read(
    repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false, lfs boolean DEFAULT false,
    start bigint DEFAULT NULL, length bigint DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_read IS 'Reads a file''s bytes, or a range of them. With lfs, it follows a Git LFS pointer.';

CREATE FUNCTION branchly_read_stream(
    repo text, path text, rev text DEFAULT 'HEAD', lfs boolean DEFAULT false, start bigint DEFAULT NULL,
    length bigint DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_read_stream IS 'The same as branchly_read, in chunks, for a file of any size.';

CREATE FUNCTION branchly_read_text(
    repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false, encoding text DEFAULT NULL)
  RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_read_text IS 'Reads a file as text.';

CREATE FUNCTION branchly_read_json(
    repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false, encoding text DEFAULT NULL,
    format text DEFAULT NULL)
  RETURNS jsonb
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_read_json IS 'Reads a JSON, YAML, TOML, CSV or PO file as jsonb.';

CREATE FUNCTION branchly_files(
    repo text, path text DEFAULT '', rev text DEFAULT 'HEAD', recursive boolean DEFAULT false,
    with_content boolean DEFAULT false, paths text[] DEFAULT NULL, OUT path text, OUT type text, OUT mode text,
    OUT oid text, OUT size bigint, OUT content bytea) RETURNS SETOF record
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_files IS 'Lists a directory, or all files under it.';

CREATE FUNCTION branchly_object(repo text, oid text, OUT type text, OUT size bigint, OUT content bytea)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_object IS 'Reads any Git object, as stored.';

CREATE FUNCTION branchly_archive(
    repo text, rev text DEFAULT 'HEAD', path text DEFAULT '', format text DEFAULT 'tar', prefix text DEFAULT '')
  RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_archive IS 'Gives the files of a revision as a tar, tar.gz or zip file.';

CREATE FUNCTION branchly_archive_stream(
    repo text, rev text DEFAULT 'HEAD', path text DEFAULT '', format text DEFAULT 'tar', prefix text DEFAULT '',
    start bigint DEFAULT NULL, length bigint DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_archive_stream IS 'The same as branchly_archive, in chunks, for an archive of any size.';

CREATE FUNCTION branchly_grep(
    repo text, pattern text, rev text DEFAULT 'HEAD', path text DEFAULT '', ignore_case boolean DEFAULT false,
    paths text[] DEFAULT NULL, fixed_strings boolean DEFAULT false, context integer DEFAULT 0,
    OUT path text, OUT line integer, OUT content text) RETURNS SETOF record
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_grep IS 'Finds the lines of text files that match a regular expression, or hold a string.';

CREATE FUNCTION branchly_json_diff(
    repo text, base text, head text, path text, encoding text DEFAULT NULL, source_repo text DEFAULT NULL,
    format text DEFAULT NULL)
  RETURNS TABLE (pointer text, old_value jsonb, new_value jsonb, status text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_json_diff IS 'Lists the changes to a JSON, YAML, TOML, CSV or PO file, by JSON Pointer.';
