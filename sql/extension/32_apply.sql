CREATE FUNCTION branchly_apply(
    repo text, patch text, message text DEFAULT NULL, branch text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL, base text DEFAULT NULL, recount boolean DEFAULT false,
    strip integer DEFAULT NULL, allow_empty boolean DEFAULT false, committer text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_apply(text, text, text, text, text, timestamptz, text, text, boolean, integer, boolean, text, boolean, text, jsonb,
    boolean, boolean, text, boolean)
  IS 'Commits a unified diff, or the mails of git format-patch, and returns the branch''s new tip.';

CREATE FUNCTION branchly_apply(
    repo text, patch bytea, message text DEFAULT NULL, branch text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL, base text DEFAULT NULL, recount boolean DEFAULT false,
    strip integer DEFAULT NULL, allow_empty boolean DEFAULT false, committer text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_apply(text, bytea, text, text, text, timestamptz, text, text, boolean, integer, boolean, text, boolean, text, jsonb,
    boolean, boolean, text, boolean)
  IS 'The same, for a patch that is not text.';
