CREATE FUNCTION branchly_add_remote(
    repo text, name text, url text, direction text DEFAULT 'both', refs text[] DEFAULT NULL,
    every interval DEFAULT '1 minute', on_diverged text DEFAULT 'stop', allow_force boolean DEFAULT false,
    allow_delete boolean DEFAULT false, replace boolean DEFAULT false) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_add_remote IS 'Has branchly sync keep the repository in step with one on a Git host.';

CREATE FUNCTION branchly_remove_remote(repo text, name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_remove_remote IS 'Removes a remote. Both repositories keep their branches and tags.';

CREATE FUNCTION branchly_sync_remote(repo text, name text DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_sync_remote IS 'Asks for a remote, or all of a repository''s, to be synced as soon as this transaction commits.';

CREATE FUNCTION branchly_remotes(repo text)
  RETURNS TABLE (name text, url text, direction text, refs text[], every_seconds integer, on_diverged text, allow_force boolean,
                 allow_delete boolean, last_success_at timestamptz, last_error text, next_sync_at timestamptz,
                 diverged text[], stopped jsonb)
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_remotes IS 'Lists a repository''s remotes, and how each fares.';
