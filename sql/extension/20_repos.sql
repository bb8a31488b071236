CREATE FUNCTION branchly_create_repo(
    repo text, description text DEFAULT NULL, default_branch text DEFAULT 'main', object_format text DEFAULT NULL,
    initial_commit boolean DEFAULT true, ref_names text DEFAULT 'git', json_merge boolean DEFAULT false,
    fsck_objects boolean DEFAULT false,
    merge_by_key boolean DEFAULT false, "normalize" boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_create_repo IS 'Creates a repository, and returns its full name.';

CREATE FUNCTION branchly_repos(tenant text DEFAULT NULL)
  RETURNS TABLE (repo text, description text, default_branch text, object_format text, created_at timestamptz,
                 updated_at timestamptz, size_bytes bigint, json_merge boolean, ref_names text, archived boolean)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_repos IS 'Lists the repositories that the caller may read.';

CREATE FUNCTION branchly_options(repo text) RETURNS TABLE (name text, value text)
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_options IS 'Lists the settings of a repository that branchly_repos and branchly_rules have no column for.';

CREATE FUNCTION branchly_alter_repo(
    repo text, name text DEFAULT NULL, description text DEFAULT NULL, default_branch text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, ref_names text DEFAULT NULL, archived boolean DEFAULT NULL,
    fsck_objects boolean DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_alter_repo IS 'Changes the settings of a repository that are given.';

CREATE FUNCTION branchly_delete_repo(repo text, confirm boolean) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_delete_repo IS 'Deletes a repository with all of its history.';

CREATE FUNCTION branchly_fork(repo text, new_repo text, object_format text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_fork IS 'Creates a repository with another''s history, converted if another object format is asked for.';
