CREATE FUNCTION branchly_diff(
    repo text, base text, head text DEFAULT NULL, path text DEFAULT '', renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers', with_hunks boolean DEFAULT true,
    with_patch boolean DEFAULT true, paths text[] DEFAULT NULL, source_repo text DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false,
    OUT path text, OUT old_path text, OUT status text, OUT old_oid text,
    OUT new_oid text, OUT additions integer, OUT deletions integer, OUT hunks jsonb, OUT patch text,
    OUT old_mode text, OUT new_mode text, OUT similarity integer, OUT is_binary boolean) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_diff IS 'Compares two revisions, a range or one commit, and gives one row for each changed file.';

CREATE FUNCTION branchly_diff_file(
    repo text, path text, base text, head text DEFAULT NULL, renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers', with_hunks boolean DEFAULT true,
    with_patch boolean DEFAULT true, source_repo text DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false,
    OUT path text, OUT old_path text, OUT status text, OUT old_oid text,
    OUT new_oid text, OUT additions integer, OUT deletions integer, OUT hunks jsonb, OUT patch text,
    OUT old_mode text, OUT new_mode text, OUT similarity integer, OUT is_binary boolean) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_diff_file IS 'Gives one file''s row of branchly_diff, or no row if the file is unchanged.';

CREATE FUNCTION branchly_patch(
    repo text, base text, head text DEFAULT NULL, path text DEFAULT '', renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers', paths text[] DEFAULT NULL,
    source_repo text DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_patch IS 'Makes a patch that git apply takes, binary files included.';
