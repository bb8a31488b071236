CREATE FUNCTION branchly_topic_create(
    repo text, nickname text, deps text[] DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_create IS 'Starts a patch on top of branches or other patches, and returns its full name.';

CREATE FUNCTION branchly_topic_resolve(
    repo text, spec text, current text DEFAULT NULL, author text DEFAULT NULL, at timestamptz DEFAULT NULL)
  RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_resolve IS 'Gives the full name of the patch that a short name stands for.';

CREATE FUNCTION branchly_topic_add_dep(
    repo text, topic text, dep text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, update boolean DEFAULT true,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_add_dep IS 'Makes a patch depend on a branch or another patch, and updates it.';

CREATE FUNCTION branchly_topic_remove_dep(
    repo text, topic text, dep text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, update boolean DEFAULT true,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_remove_dep IS 'Removes a dependency of a patch, and takes its changes out.';

CREATE FUNCTION branchly_topic_update(
    repo text, topic text, author text DEFAULT NULL, at timestamptz DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_update IS 'Brings a patch, and those below it, up to date with their dependencies.';

CREATE FUNCTION branchly_topic_delete(repo text, topic text, author text DEFAULT NULL, at timestamptz DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_delete IS 'Marks a patch as deleted. Its refs and history stay.';

CREATE FUNCTION branchly_topic_export(
    repo text, topic text, branch text, force boolean DEFAULT false, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_export IS 'Writes a stack as an ordinary branch, with one commit for each patch.';

CREATE FUNCTION branchly_topics(repo text, with_deleted boolean DEFAULT false)
  RETURNS TABLE (name text, nickname text, email text, created_at timestamptz, message text, deps text[],
                 flags text[], tip text, base text, stale boolean, deleted boolean, problem text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topics IS 'Lists the patches, and which of them need an update.';

CREATE FUNCTION branchly_topic_diff(repo text, topic text)
  RETURNS TABLE (path text, old_path text, status text, old_oid text, new_oid text, additions integer,
                 deletions integer, hunks jsonb, patch text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_diff IS 'Gives one row for each file that a patch itself changes.';

CREATE FUNCTION branchly_topic_patch(repo text, topic text) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_patch IS 'Gives a patch''s own changes in the form that git apply takes.';
