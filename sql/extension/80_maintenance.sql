CREATE FUNCTION branchly_gc(
    repo text, prune_after interval DEFAULT NULL, OUT packed_objects bigint, OUT merged_packs bigint,
    OUT pruned_objects bigint, OUT expired_reflog_entries bigint, OUT freed_bytes bigint, OUT size_bytes bigint)
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_gc IS 'Packs loose objects, merges packs, expires the reflog, and prunes what nothing reaches.';

CREATE TABLE branchly.quotas (
  repo_id uuid NOT NULL,
  max_bytes bigint NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  PRIMARY KEY (tenant, repo_id)
);
COMMENT ON TABLE branchly.quotas IS 'How much may be stored. The nil repo_id stands for the whole tenant.';
CREATE POLICY branchly_access ON branchly.quotas FOR SELECT USING (branchly.caller_may(tenant, repo_id, 'read'));

CREATE FUNCTION branchly_set_quota(scope text, max_bytes bigint DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_set_quota IS 'Bounds what a tenant or a repository may store. NULL removes the quota.';

CREATE FUNCTION branchly_usage(
    scope text, OUT size_bytes bigint, OUT quota_bytes bigint, OUT repos bigint, OUT loose_objects bigint,
    OUT packs bigint, OUT packed_objects bigint)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_usage IS 'Shows what a tenant or a repository stores.';

CREATE FUNCTION branchly_keep_commit() RETURNS trigger
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_keep_commit IS 'As a trigger, checks that a column names a commit, and keeps that commit from being pruned.';
