-- See src/pg/remotes/remote_rows.hpp.
CREATE TABLE branchly.remotes (
  repo_id uuid NOT NULL,
  lease uuid NOT NULL,
  next_at timestamptz NOT NULL,
  due_at timestamptz NOT NULL,
  backoff_until timestamptz NOT NULL,
  retry_after timestamptz NOT NULL,
  last_success_at timestamptz NOT NULL,
  every_seconds integer NOT NULL,
  failures integer NOT NULL,
  merges boolean NOT NULL,
  allow_force boolean NOT NULL,
  allow_delete boolean NOT NULL,
  name text COLLATE "C" NOT NULL,
  url text NOT NULL,
  endpoint text NOT NULL,
  direction text NOT NULL,
  patterns bytea NOT NULL,
  last_error text,
  PRIMARY KEY (repo_id, name)
);
CREATE INDEX remotes_by_time ON branchly.remotes (next_at);
COMMENT ON TABLE branchly.remotes IS 'Repositories on Git hosts that are kept in step, and when. Each pattern ends in a NUL.';

CREATE TABLE branchly.remote_refs (
  repo_id uuid NOT NULL,
  remote text COLLATE "C" NOT NULL,
  ref bytea NOT NULL,
  agreed bytea,
  ours bytea,
  theirs bytea,
  stop text,
  problem bytea,
  PRIMARY KEY (repo_id, remote, ref)
);
COMMENT ON TABLE branchly.remote_refs IS 'Where each ref stood on both sides at its remote''s last sync. It keeps no object alive.';

-- These five are the branchly program's own, and change with it.
CREATE FUNCTION branchly.wake_syncs(after text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_wake_syncs';
COMMENT ON FUNCTION branchly.wake_syncs IS 'Hurries the remotes whose refs have moved, and returns what to pass next.';

CREATE FUNCTION branchly.claim_syncs(
    running text[] DEFAULT NULL, most_jobs integer DEFAULT 1, most_for_a_host integer DEFAULT 1, lease_seconds integer DEFAULT 1,
    overdue_milliseconds integer DEFAULT 0)
  RETURNS TABLE (repo text, remote text, lease text, url bytea, patterns bytea)
  LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_claim_syncs';
COMMENT ON FUNCTION branchly.claim_syncs IS 'Renews leases, and takes new ones on remotes that are due.';

CREATE FUNCTION branchly.plan_fetch(repo text, host_refs bytea, object_format text DEFAULT NULL, remote text DEFAULT NULL)
  RETURNS TABLE (word text, item bytea)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME', 'branchly_plan_fetch';
COMMENT ON FUNCTION branchly.plan_fetch IS 'Says what to ask a host for, given its refs.';

CREATE FUNCTION branchly.sync_refs(repo text, remote text, lease text, host_refs bytea, object_format text DEFAULT NULL)
  RETURNS TABLE (ref bytea, old_oid text, new_oid text)
  LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_sync_refs';
COMMENT ON FUNCTION branchly.sync_refs IS 'Takes the pack that was fed, pulls and merges, and lists what to push.';

CREATE FUNCTION branchly.end_sync(
    repo text, remote text, lease text, verdicts bytea DEFAULT NULL, error bytea DEFAULT NULL, retry_after integer DEFAULT 0)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_end_sync';
COMMENT ON FUNCTION branchly.end_sync IS 'Records how a round ended, gives up its lease, and returns the remote''s last error.';
