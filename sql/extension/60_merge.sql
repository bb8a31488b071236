CREATE FUNCTION branchly_merge(
    repo text, source text, target text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, ff text DEFAULT 'allow', squash boolean DEFAULT false, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    allow_unrelated boolean DEFAULT false, committer text DEFAULT NULL, source_repo text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_merge IS 'Merges a revision into a branch, and returns the branch''s new tip.';

CREATE FUNCTION branchly_conflicts(
    repo text, source text, target text DEFAULT NULL, json_merge boolean DEFAULT NULL,
    operation text DEFAULT 'merge', mainline integer DEFAULT NULL, allow_unrelated boolean DEFAULT false,
    conflict_style text DEFAULT 'merge', source_repo text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false)
  RETURNS TABLE (path text, type text, base text, ours text, theirs text, merged text, pointers text[],
                 base_path text, ours_path text, theirs_path text, source_oid text, target_oid text)
  LANGUAGE c STABLE ROWS 5 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_conflicts IS 'Shows the conflicts that a merge, cherry-pick or revert would meet, and writes nothing.';

CREATE FUNCTION branchly_preview(
    repo text, source text DEFAULT NULL, target text DEFAULT NULL, files jsonb DEFAULT NULL, delete text[] DEFAULT NULL,
    patch text DEFAULT NULL, patch_bytes bytea DEFAULT NULL, base text DEFAULT NULL,
    conflict_style text DEFAULT 'merge', encoding text DEFAULT NULL, json_merge boolean DEFAULT NULL,
    operation text DEFAULT 'merge', mainline integer DEFAULT NULL, allow_unrelated boolean DEFAULT false,
    source_repo text DEFAULT NULL, recount boolean DEFAULT false, strip integer DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false,
    OUT clean boolean, OUT source_oid text, OUT target_oid text, OUT conflicts jsonb)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_preview IS 'Shows whether a merge, an edit or a patch would be clean, and each conflict in a form that can be sent back.';

CREATE FUNCTION branchly_cherry_pick(
    repo text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, mainline integer DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    committer text DEFAULT NULL, source_repo text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_cherry_pick IS 'Repeats one commit''s changes on a branch, keeping its author.';

CREATE FUNCTION branchly_revert(
    repo text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, mainline integer DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    committer text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_revert IS 'Undoes one commit''s changes on a branch, in a new commit.';

CREATE FUNCTION branchly_rebase(
    repo text, branch text, onto text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL,
    expected text DEFAULT NULL, committer text DEFAULT NULL, source_repo text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_rebase IS 'Replays a branch''s own commits on top of another revision, all or none.';
