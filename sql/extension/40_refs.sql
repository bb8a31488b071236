CREATE FUNCTION branchly_branch(
    repo text, name text, start text DEFAULT 'HEAD', force boolean DEFAULT false, expected text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_branch IS 'Creates a branch, or with force moves one.';

CREATE FUNCTION branchly_branches(repo text, contains text DEFAULT NULL)
  RETURNS TABLE (name text, oid text, is_default boolean, updated_at timestamptz, version bigint,
                 parent_branch text, parent_version bigint, created_at timestamptz)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_branches IS 'Lists the branches, or those that contain a commit.';

CREATE FUNCTION branchly_rename_branch(repo text, name text, new_name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_rename_branch IS 'Renames a branch.';

CREATE FUNCTION branchly_delete_branch(repo text, name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_delete_branch IS 'Deletes a branch other than the default.';

CREATE FUNCTION branchly_tag(
    repo text, name text, rev text DEFAULT 'HEAD', message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, force boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_tag IS 'Places a tag, annotated when it has a message.';

CREATE FUNCTION branchly_tags(repo text, contains text DEFAULT NULL)
  RETURNS TABLE (name text, oid text, target text, message text, branch text, version bigint, created_at timestamptz)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_tags IS 'Lists the tags, or those that contain a commit.';

CREATE FUNCTION branchly_delete_tag(repo text, name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_delete_tag IS 'Deletes a tag.';

CREATE FUNCTION branchly_refs(repo text, prefix text DEFAULT '', contains text DEFAULT NULL)
  RETURNS TABLE (name text, oid text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_refs IS 'Lists refs by their full names.';

CREATE FUNCTION branchly_update_ref(repo text, name text, new_oid text, expected text, force boolean DEFAULT false)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_update_ref IS 'Creates, moves or deletes a ref if it is as expected. NULL stands for absent.';

CREATE FUNCTION branchly_reflog(
    repo text, ref text DEFAULT NULL, OUT ref text, OUT old_oid text, OUT new_oid text, OUT action text,
    OUT actor text, OUT at timestamptz) RETURNS SETOF record
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_reflog IS 'Lists the moves of one ref or of all, newest first.';

CREATE FUNCTION branchly_resolve(repo text, rev text DEFAULT 'HEAD') RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_resolve IS 'Gives the id that a revision stands for.';
