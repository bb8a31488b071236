\echo Use "ALTER EXTENSION branchly UPDATE" to load this file. \quit

-- This script runs as a superuser, so it uses no function or operator that someone else may have made.
SET LOCAL search_path = pg_catalog, pg_temp;

-- Logical replication brought these, with another cluster's transaction ids. They would be delivered out of order.
DELETE FROM branchly.changes WHERE transaction > pg_current_xact_id()::text::bigint;

-- Apart from branchly.repos, which applications read with SELECT *.
CREATE TABLE branchly.options (
  repo_id uuid NOT NULL,
  name text COLLATE "C" NOT NULL,
  value text NOT NULL,
  PRIMARY KEY (repo_id, name)
);
COMMENT ON TABLE branchly.options IS 'The settings of a repository that have no column in branchly.repos.';

-- See src/pg/storage/lfs.hpp.
CREATE TABLE branchly.lfs_objects (
  repo_id uuid NOT NULL,
  pack_id uuid NOT NULL,
  stored_at timestamptz NOT NULL,
  size bigint NOT NULL,
  oid bytea NOT NULL,
  PRIMARY KEY (repo_id, oid)
);
CREATE INDEX lfs_objects_by_pack ON branchly.lfs_objects (pack_id);
COMMENT ON TABLE branchly.lfs_objects IS 'The large files that each repository has, and which pages hold them.';
CREATE POLICY branchly_lfs_access ON branchly.pages FOR SELECT
  USING (EXISTS (SELECT FROM branchly.lfs_objects WHERE lfs_objects.pack_id = pages.pack_id));

CREATE TABLE branchly.lfs_usage (
  repo_id uuid NOT NULL,
  slot bigint NOT NULL,
  bytes bigint NOT NULL,
  PRIMARY KEY (repo_id, slot)
) WITH (fillfactor = 70);
COMMENT ON TABLE branchly.lfs_usage IS 'The size of a repository''s large files: the sum of its rows, one for each concurrent writer.';

CREATE TABLE branchly.file_locks (
  repo_id uuid NOT NULL,
  id uuid NOT NULL,
  locked_at timestamptz NOT NULL,
  path bytea NOT NULL,
  owner text NOT NULL,
  PRIMARY KEY (repo_id, path)
);
COMMENT ON TABLE branchly.file_locks IS 'Who is at work on which file.';

CREATE TABLE branchly.signers (
  repo_id uuid NOT NULL,
  valid_from timestamptz,
  valid_until timestamptz,
  revoked_at timestamptz,
  tenant text COLLATE "C" NOT NULL,
  email bytea NOT NULL,
  fingerprint text COLLATE "C" NOT NULL,
  handles text NOT NULL,
  public_key bytea NOT NULL,
  PRIMARY KEY (tenant, repo_id, email, fingerprint)
);
COMMENT ON TABLE branchly.signers IS 'Whose signatures are good. The nil repo_id stands for the whole tenant.';
CREATE POLICY branchly_access ON branchly.signers FOR SELECT USING (branchly.caller_may(tenant, repo_id, 'read'));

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

-- See src/pg/updates/holds.hpp.
CREATE TABLE branchly.holds (
  repo_id uuid NOT NULL,
  id uuid NOT NULL,
  at timestamptz NOT NULL,
  is_missed boolean NOT NULL,
  oid bytea NOT NULL,
  PRIMARY KEY (repo_id, oid, id)
);
COMMENT ON TABLE branchly.holds IS 'The commits that rows of the application''s tables keep from being pruned.';

CREATE TABLE branchly.erasures (
  repo_id uuid NOT NULL,
  id uuid NOT NULL,
  at timestamptz NOT NULL,
  lifted_at timestamptz,
  commits bigint NOT NULL,
  blobs bigint NOT NULL,
  actor text NOT NULL,
  reason text,
  PRIMARY KEY (repo_id, id)
);
COMMENT ON TABLE branchly.erasures IS 'Who erased, when and why. It holds no path and no content.';

CREATE TABLE branchly.erased_objects (
  repo_id uuid NOT NULL,
  erasure uuid NOT NULL,
  oid bytea NOT NULL,
  PRIMARY KEY (repo_id, oid)
);
COMMENT ON TABLE branchly.erased_objects IS 'The ids of the commits, tags, blobs and large files that may not be stored again.';

-- Set in the rows that tell of a rename under the name that it ended.
ALTER TABLE branchly.changes ADD former_name text COLLATE "C";

CREATE TABLE branchly.deleted_repos (
  repo_id uuid PRIMARY KEY,
  deleted_at timestamptz NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  last_row text NOT NULL
);
CREATE INDEX deleted_repos_by_time ON branchly.deleted_repos (deleted_at);
COMMENT ON TABLE branchly.deleted_repos IS 'What the change feed needs of a deleted repository: its name, and as JSON its row for the policies.';

-- A dump, or a script, may name a function by the arguments that it had in an earlier release.
CREATE FUNCTION branchly.follow_old_signatures() RETURNS event_trigger
  LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_follow_old_signatures';
COMMENT ON FUNCTION branchly.follow_old_signatures IS 'Makes GRANT and REVOKE reach a function that has gained arguments.';

CREATE EVENT TRIGGER branchly_old_signatures ON ddl_command_start WHEN TAG IN ('GRANT', 'REVOKE')
  EXECUTE FUNCTION branchly.follow_old_signatures();
ALTER EVENT TRIGGER branchly_old_signatures ENABLE ALWAYS;

-- See src/api/catalog/role_type.cpp. It takes the comparisons of an oid.
CREATE TYPE branchly.role;
CREATE FUNCTION branchly.role_in(cstring) RETURNS branchly.role LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_role_in';
CREATE FUNCTION branchly.role_out(branchly.role) RETURNS cstring LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_role_out';
CREATE FUNCTION branchly.role_receive(internal) RETURNS branchly.role LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_role_receive';
CREATE FUNCTION branchly.role_send(branchly.role) RETURNS bytea LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_role_send';
CREATE TYPE branchly.role (
  LIKE = oid, INPUT = branchly.role_in, OUTPUT = branchly.role_out, RECEIVE = branchly.role_receive, SEND = branchly.role_send);
COMMENT ON TYPE branchly.role IS 'A role that is copied by its name, in text and in binary form alike.';
CREATE CAST (branchly.role AS oid) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (regrole AS branchly.role) WITHOUT FUNCTION;

CREATE FUNCTION branchly.settle_role() RETURNS trigger LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_settle_role';

-- Each regrole gets a twin of that type, which a trigger fills in, and believes when a row comes with it. Replication
-- finds a row by the twin, too.
DO $$
DECLARE
  each_table regclass;
  table_name name;
  role_column name;
  key_columns text;
BEGIN
  FOR each_table, table_name, role_column IN
    SELECT attrelid, relname, attname FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
    WHERE relnamespace = 'branchly'::regnamespace AND relkind = 'r' AND atttypid = 'regrole'::regtype
  LOOP
    EXECUTE format('ALTER TABLE %s ADD role_by_name branchly.role', each_table);
    -- As a rewrite, this fires no trigger and is not published.
    EXECUTE format('ALTER TABLE %s ALTER role_by_name TYPE branchly.role USING %I::branchly.role, ALTER role_by_name SET NOT NULL',
                   each_table, role_column);
    EXECUTE format('CREATE TRIGGER branchly_settle_role BEFORE INSERT OR UPDATE ON %s FOR EACH ROW
                      EXECUTE FUNCTION branchly.settle_role(%L)', each_table, role_column);
    EXECUTE format('ALTER TABLE %s ENABLE ALWAYS TRIGGER branchly_settle_role', each_table);

    SELECT string_agg(CASE attname WHEN role_column THEN 'role_by_name' ELSE quote_ident(attname) END, ', ' ORDER BY place)
    INTO key_columns
    FROM pg_index, unnest(indkey::smallint[]) WITH ORDINALITY AS key (number, place), pg_attribute
    WHERE indrelid = each_table AND indisprimary AND (attrelid, attnum) = (each_table, number);
    CONTINUE WHEN key_columns NOT LIKE '%role_by_name%';
    EXECUTE format('CREATE UNIQUE INDEX %I ON %s (%s)', table_name || '_by_role_name', each_table, key_columns);
    EXECUTE format('ALTER TABLE %s REPLICA IDENTITY USING INDEX %I', each_table, table_name || '_by_role_name');
  END LOOP;
END $$;

CREATE FUNCTION branchly.adopt_change() RETURNS trigger LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_adopt_change';
CREATE TRIGGER branchly_adopt_change BEFORE INSERT OR UPDATE ON branchly.changes FOR EACH ROW EXECUTE FUNCTION branchly.adopt_change();
ALTER TABLE branchly.changes ENABLE REPLICA TRIGGER branchly_adopt_change;

-- See src/pg/access/planning.hpp.
CREATE FUNCTION branchly.prepare_to_plan(internal) RETURNS internal LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'branchly_prepare_to_plan';
ALTER FUNCTION branchly.caller_may SUPPORT branchly.prepare_to_plan;

-- The planner's estimates would tell of hidden rows too.
DO $$
DECLARE
  each_column record;
BEGIN
  FOR each_column IN
    SELECT attrelid, attnum, attname FROM pg_attribute
    WHERE attrelid = ANY ('{branchly.repos,branchly.grants,branchly.quotas,branchly.policies}'::regclass[]) AND attnum > 0 AND NOT attisdropped
  LOOP
    EXECUTE format('ALTER TABLE %s ALTER %I SET STATISTICS 0', each_column.attrelid::regclass, each_column.attname);
    DELETE FROM pg_statistic WHERE (starelid, staattnum) = (each_column.attrelid, each_column.attnum);
  END LOOP;
END $$;


CREATE SCHEMA "branchly update";
CREATE FUNCTION "branchly update".branchly_grant(role text, tenant text, permission text, name text DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_grant IS 'Gives a role read, write or admin on a tenant, or on one of its repositories.';
CREATE FUNCTION "branchly update".branchly_revoke(role text, tenant text, name text DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_revoke IS 'Takes back what branchly_grant gave.';
CREATE FUNCTION "branchly update".branchly_add_administrator(role text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_add_administrator IS 'Lets a role that is no superuser administer every tenant, and Branchly itself.';
CREATE FUNCTION "branchly update".branchly_remove_administrator(role text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_remove_administrator IS 'Takes back what branchly_add_administrator gave.';
CREATE FUNCTION "branchly update".branchly_create_policy(name text, expression text, restricts text DEFAULT 'read') RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_create_policy IS 'Confines access to the repositories whose row of branchly.repos meets a condition.';
CREATE FUNCTION "branchly update".branchly_drop_policy(name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_drop_policy IS 'Removes a policy.';
CREATE FUNCTION "branchly update".branchly_create_token(
    scope text, permission text, expires_at timestamptz DEFAULT NULL, name text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_create_token IS 'Makes a token for a tenant or a repository, and returns its secret, once.';
CREATE FUNCTION "branchly update".branchly_tokens(
    scope text DEFAULT NULL, OUT id uuid, OUT name text, OUT scope text, OUT permission text, OUT maker text,
    OUT created_at timestamptz, OUT expires_at timestamptz) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_tokens IS 'Lists the caller''s own tokens, and all of those where it is an admin.';
CREATE FUNCTION "branchly update".branchly_revoke_token(id uuid) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_revoke_token IS 'Deletes a token.';
CREATE FUNCTION "branchly update".branchly_use_token(token text) RETURNS boolean
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_use_token IS 'Acts with a token''s rights alone until the transaction ends. False if it is not valid.';
CREATE FUNCTION "branchly update".branchly_create_repo(
    repo text, description text DEFAULT NULL, default_branch text DEFAULT 'main', object_format text DEFAULT NULL,
    initial_commit boolean DEFAULT true, ref_names text DEFAULT 'git', json_merge boolean DEFAULT false,
    fsck_objects boolean DEFAULT false,
    merge_by_key boolean DEFAULT false, "normalize" boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_create_repo IS 'Creates a repository, and returns its full name.';
CREATE FUNCTION "branchly update".branchly_repos(tenant text DEFAULT NULL)
  RETURNS TABLE (repo text, description text, default_branch text, object_format text, created_at timestamptz,
                 updated_at timestamptz, size_bytes bigint, json_merge boolean, ref_names text, archived boolean)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_repos IS 'Lists the repositories that the caller may read.';
CREATE FUNCTION "branchly update".branchly_options(repo text) RETURNS TABLE (name text, value text)
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_options IS 'Lists the settings of a repository that branchly_repos and branchly_rules have no column for.';
CREATE FUNCTION "branchly update".branchly_alter_repo(
    repo text, name text DEFAULT NULL, description text DEFAULT NULL, default_branch text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, ref_names text DEFAULT NULL, archived boolean DEFAULT NULL,
    fsck_objects boolean DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_alter_repo IS 'Changes the settings of a repository that are given.';
CREATE FUNCTION "branchly update".branchly_delete_repo(repo text, confirm boolean) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_delete_repo IS 'Deletes a repository with all of its history.';
CREATE FUNCTION "branchly update".branchly_fork(repo text, new_repo text, object_format text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_fork IS 'Creates a repository with another''s history, converted if another object format is asked for.';
CREATE FUNCTION "branchly update".branchly_commit(
    repo text, message text, files jsonb DEFAULT NULL, delete text[] DEFAULT NULL, branch text DEFAULT NULL,
    author text DEFAULT NULL, at timestamptz DEFAULT NULL, expected text DEFAULT NULL,
    base text DEFAULT NULL, tags text[] DEFAULT NULL, allow_empty boolean DEFAULT false, committer text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL,
    orphan boolean DEFAULT false,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_commit IS 'Writes and deletes files on a branch, and returns the commit''s id.';
CREATE FUNCTION "branchly update".branchly_restore(
    repo text, path text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL, missing_ok boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_restore IS 'Commits a file or directory as it was at a revision.';
CREATE FUNCTION "branchly update".branchly_write_blob(repo text, content bytea) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_write_blob IS 'Stores bytes for a later commit to use, and returns their id.';
CREATE FUNCTION "branchly update".branchly_write_text(repo text, content text, encoding text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_write_text IS 'Stores text for a later commit to use, and returns its id.';
CREATE FUNCTION "branchly update".branchly_read(
    repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false, lfs boolean DEFAULT false,
    start bigint DEFAULT NULL, length bigint DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_read IS 'Reads a file''s bytes, or a range of them. With lfs, it follows a Git LFS pointer.';
CREATE FUNCTION "branchly update".branchly_read_stream(
    repo text, path text, rev text DEFAULT 'HEAD', lfs boolean DEFAULT false, start bigint DEFAULT NULL,
    length bigint DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_read_stream IS 'The same as branchly_read, in chunks, for a file of any size.';
CREATE FUNCTION "branchly update".branchly_read_text(
    repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false, encoding text DEFAULT NULL)
  RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_read_text IS 'Reads a file as text.';
CREATE FUNCTION "branchly update".branchly_read_json(
    repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false, encoding text DEFAULT NULL,
    format text DEFAULT NULL)
  RETURNS jsonb
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_read_json IS 'Reads a JSON, YAML, TOML, CSV or PO file as jsonb.';
CREATE FUNCTION "branchly update".branchly_files(
    repo text, path text DEFAULT '', rev text DEFAULT 'HEAD', recursive boolean DEFAULT false,
    with_content boolean DEFAULT false, paths text[] DEFAULT NULL, OUT path text, OUT type text, OUT mode text,
    OUT oid text, OUT size bigint, OUT content bytea) RETURNS SETOF record
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_files IS 'Lists a directory, or all files under it.';
CREATE FUNCTION "branchly update".branchly_object(repo text, oid text, OUT type text, OUT size bigint, OUT content bytea)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_object IS 'Reads any Git object, as stored.';
CREATE FUNCTION "branchly update".branchly_archive(
    repo text, rev text DEFAULT 'HEAD', path text DEFAULT '', format text DEFAULT 'tar', prefix text DEFAULT '')
  RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_archive IS 'Gives the files of a revision as a tar, tar.gz or zip file.';
CREATE FUNCTION "branchly update".branchly_archive_stream(
    repo text, rev text DEFAULT 'HEAD', path text DEFAULT '', format text DEFAULT 'tar', prefix text DEFAULT '',
    start bigint DEFAULT NULL, length bigint DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_archive_stream IS 'The same as branchly_archive, in chunks, for an archive of any size.';
CREATE FUNCTION "branchly update".branchly_grep(
    repo text, pattern text, rev text DEFAULT 'HEAD', path text DEFAULT '', ignore_case boolean DEFAULT false,
    paths text[] DEFAULT NULL, fixed_strings boolean DEFAULT false, context integer DEFAULT 0,
    OUT path text, OUT line integer, OUT content text) RETURNS SETOF record
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_grep IS 'Finds the lines of text files that match a regular expression, or hold a string.';
CREATE FUNCTION "branchly update".branchly_json_diff(
    repo text, base text, head text, path text, encoding text DEFAULT NULL, source_repo text DEFAULT NULL,
    format text DEFAULT NULL)
  RETURNS TABLE (pointer text, old_value jsonb, new_value jsonb, status text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_json_diff IS 'Lists the changes to a JSON, YAML, TOML, CSV or PO file, by JSON Pointer.';
CREATE FUNCTION "branchly update".branchly_apply(
    repo text, patch text, message text DEFAULT NULL, branch text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL, base text DEFAULT NULL, recount boolean DEFAULT false,
    strip integer DEFAULT NULL, allow_empty boolean DEFAULT false, committer text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_apply(text, text, text, text, text, timestamptz, text, text, boolean, integer, boolean, text, boolean, text, jsonb,
    boolean, boolean, text, boolean)
  IS 'Commits a unified diff, or the mails of git format-patch, and returns the branch''s new tip.';
CREATE FUNCTION "branchly update".branchly_apply(
    repo text, patch bytea, message text DEFAULT NULL, branch text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL, base text DEFAULT NULL, recount boolean DEFAULT false,
    strip integer DEFAULT NULL, allow_empty boolean DEFAULT false, committer text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_apply(text, bytea, text, text, text, timestamptz, text, text, boolean, integer, boolean, text, boolean, text, jsonb,
    boolean, boolean, text, boolean)
  IS 'The same, for a patch that is not text.';
CREATE FUNCTION "branchly update".branchly_write_lfs(repo text, content bytea, oid text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_write_lfs IS 'Stores a large file, after any chunks that were fed, and returns the pointer to commit in its place.';
CREATE FUNCTION "branchly update".branchly_expect_lfs(repo text, oid text, size bigint) RETURNS boolean
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_expect_lfs IS 'Says whether a large file must still be sent, and refuses one that there is no room for.';
CREATE FUNCTION "branchly update".branchly_lfs_stream(repo text, oid text, start bigint DEFAULT NULL, length bigint DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_lfs_stream IS 'Reads a large file by its hash, in chunks.';
CREATE FUNCTION "branchly update".branchly_lfs_objects(
    repo text, oid text DEFAULT NULL, OUT oid text, OUT size bigint, OUT stored_at timestamptz) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_lfs_objects IS 'Lists the large files that a repository stores, or the one with that hash.';
CREATE FUNCTION "branchly update".branchly_lfs_pointers(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL)
  RETURNS TABLE (oid text, size bigint, is_stored boolean)
  LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_lfs_pointers IS 'Lists the large files that the wanted revisions point at in their history, less that of those had.';
CREATE FUNCTION "branchly update".branchly_lock_file(repo text, path text) RETURNS uuid
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_lock_file IS 'Tells others that the caller is at work on a file, and returns the lock''s id.';
CREATE FUNCTION "branchly update".branchly_unlock_file(repo text, path text, force boolean DEFAULT false) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_unlock_file IS 'Removes the caller''s lock on a file, or with force another''s.';
CREATE FUNCTION "branchly update".branchly_file_locks(repo text)
  RETURNS TABLE (id uuid, path text, owner text, locked_at timestamptz, is_own boolean)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_file_locks IS 'Lists the locked files.';
CREATE FUNCTION "branchly update".branchly_branch(
    repo text, name text, start text DEFAULT 'HEAD', force boolean DEFAULT false, expected text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_branch IS 'Creates a branch, or with force moves one.';
CREATE FUNCTION "branchly update".branchly_branches(repo text, contains text DEFAULT NULL)
  RETURNS TABLE (name text, oid text, is_default boolean, updated_at timestamptz, version bigint,
                 parent_branch text, parent_version bigint, created_at timestamptz)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_branches IS 'Lists the branches, or those that contain a commit.';
CREATE FUNCTION "branchly update".branchly_rename_branch(repo text, name text, new_name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_rename_branch IS 'Renames a branch.';
CREATE FUNCTION "branchly update".branchly_delete_branch(repo text, name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_delete_branch IS 'Deletes a branch other than the default.';
CREATE FUNCTION "branchly update".branchly_tag(
    repo text, name text, rev text DEFAULT 'HEAD', message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, force boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_tag IS 'Places a tag, annotated when it has a message.';
CREATE FUNCTION "branchly update".branchly_tags(repo text, contains text DEFAULT NULL)
  RETURNS TABLE (name text, oid text, target text, message text, branch text, version bigint, created_at timestamptz)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_tags IS 'Lists the tags, or those that contain a commit.';
CREATE FUNCTION "branchly update".branchly_delete_tag(repo text, name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_delete_tag IS 'Deletes a tag.';
CREATE FUNCTION "branchly update".branchly_refs(repo text, prefix text DEFAULT '', contains text DEFAULT NULL)
  RETURNS TABLE (name text, oid text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_refs IS 'Lists refs by their full names.';
CREATE FUNCTION "branchly update".branchly_update_ref(repo text, name text, new_oid text, expected text, force boolean DEFAULT false)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_update_ref IS 'Creates, moves or deletes a ref if it is as expected. NULL stands for absent.';
CREATE FUNCTION "branchly update".branchly_reflog(
    repo text, ref text DEFAULT NULL, OUT ref text, OUT old_oid text, OUT new_oid text, OUT action text,
    OUT actor text, OUT at timestamptz) RETURNS SETOF record
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_reflog IS 'Lists the moves of one ref or of all, newest first.';
CREATE FUNCTION "branchly update".branchly_resolve(repo text, rev text DEFAULT 'HEAD') RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_resolve IS 'Gives the id that a revision stands for.';
CREATE FUNCTION "branchly update".branchly_ref_metadata(repo text) RETURNS TABLE (path text, metadata jsonb)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_ref_metadata IS 'Gives the lineage of branches and tags as Lance''s metadata files.';
CREATE FUNCTION "branchly update".branchly_note(
    repo text, rev text, message text, ref text DEFAULT 'commits', force boolean DEFAULT false,
    append boolean DEFAULT false, author text DEFAULT NULL, at timestamptz DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_note IS 'Attaches a note to a commit or another object, which keeps its id.';
CREATE FUNCTION "branchly update".branchly_notes(repo text, rev text DEFAULT NULL, ref text DEFAULT 'commits')
  RETURNS TABLE (oid text, message text, note_oid text)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_notes IS 'Gives the note on one object, or lists all notes.';
CREATE FUNCTION "branchly update".branchly_delete_note(
    repo text, rev text, ref text DEFAULT 'commits', author text DEFAULT NULL, at timestamptz DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_delete_note IS 'Removes an object''s note.';
CREATE FUNCTION "branchly update".branchly_tag_history(repo text, name text, rev text DEFAULT NULL)
  RETURNS TABLE (action text, old_oid text, new_oid text, actor text, at timestamptz, commit_oid text)
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_tag_history IS 'Shows who placed, moved or deleted a plain or versioned tag, newest first.';
CREATE FUNCTION "branchly update".branchly_versioned_tag(
    repo text, name text, rev text DEFAULT NULL, branch text DEFAULT NULL, force boolean DEFAULT false,
    message text DEFAULT NULL, author text DEFAULT NULL, at timestamptz DEFAULT NULL, expected text DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_versioned_tag IS 'Tags a commit in a branch''s history, by a new commit on that branch.';
CREATE FUNCTION "branchly update".branchly_delete_versioned_tag(
    repo text, name text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_delete_versioned_tag IS 'Removes a versioned tag from a branch, by a new commit.';
CREATE FUNCTION "branchly update".branchly_versioned_tags(repo text, rev text DEFAULT 'HEAD') RETURNS TABLE (name text, oid text)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_versioned_tags IS 'Lists the versioned tags that hold at a commit.';
CREATE FUNCTION "branchly update".branchly_compare_tags(repo text, base text, head text)
  RETURNS TABLE (name text, old_oid text, new_oid text, status text)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_compare_tags IS 'Lists the versioned tags in which two commits differ.';
CREATE FUNCTION "branchly update".branchly_merge_tags(
    repo text, source text, target text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, expected text DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_merge_tags IS 'Brings a revision''s versioned tags into a branch, without its changes.';
CREATE FUNCTION "branchly update".branchly_tags_text(repo text, rev text DEFAULT 'HEAD') RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_tags_text IS 'Gives a commit''s versioned tags as lines of "tag NAME ID".';
CREATE FUNCTION "branchly update".branchly_set_tags_text(
    repo text, content text, branch text DEFAULT NULL, force boolean DEFAULT false, replace boolean DEFAULT false,
    message text DEFAULT NULL, author text DEFAULT NULL, at timestamptz DEFAULT NULL, expected text DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_set_tags_text IS 'Sets versioned tags from lines of "tag NAME ID", in one commit.';
CREATE FUNCTION "branchly update".branchly_add_signer(
    scope text, email text, public_key text, valid_from timestamptz DEFAULT NULL, valid_until timestamptz DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_add_signer IS 'Lists an SSH or OpenPGP public key for an email, and returns its fingerprint.';
CREATE FUNCTION "branchly update".branchly_revoke_signer(scope text, key text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_revoke_signer IS 'Stops trusting all that a key has signed or will sign, whatever its date.';
CREATE FUNCTION "branchly update".branchly_remove_signer(scope text, key text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_remove_signer IS 'Takes a key off the list, with its revocation.';
CREATE FUNCTION "branchly update".branchly_signers(scope text)
  RETURNS TABLE (email text, key text, valid_from timestamptz, valid_until timestamptz, revoked_at timestamptz, public_key text)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_signers IS 'Lists the signers of a tenant, or those that a repository has beside them.';
CREATE FUNCTION "branchly update".branchly_verify(
    repo text, rev text DEFAULT 'HEAD', OUT status text, OUT signer text, OUT key text, OUT format text, OUT oid text)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_verify IS 'Checks the signature of a commit or an annotated tag against the signers.';
CREATE FUNCTION "branchly update".branchly_signing_payload(repo text, oid text, branch text DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_signing_payload IS 'Gives the bytes to sign for what for_signing made, or NULL if the branch has that commit already.';
CREATE FUNCTION "branchly update".branchly_sign(repo text, oid text, signature text, branch text DEFAULT NULL, force boolean DEFAULT false)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_sign IS 'Adds its signature to what for_signing made, moves the branch or places the tag, and returns the new id.';
CREATE FUNCTION "branchly update".branchly_log(
    repo text, rev text DEFAULT 'HEAD', path text DEFAULT NULL, max_count integer DEFAULT NULL,
    since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL, first_parent boolean DEFAULT false,
    follow boolean DEFAULT false, after text DEFAULT NULL, paths text[] DEFAULT NULL, author text DEFAULT NULL,
    grep text DEFAULT NULL, ignore_case boolean DEFAULT false, fixed_strings boolean DEFAULT false,
    all_refs boolean DEFAULT false, source_repo text DEFAULT NULL,
    mailmap boolean DEFAULT false)
  RETURNS TABLE (oid text, tree text, parents text[], author_name text, author_email text, authored_at timestamptz,
                 committer_name text, committer_email text, committed_at timestamptz, message text, tags text[],
                 version bigint, cursor text)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_log IS 'Lists commits, in the order of git log. Pass a row''s cursor as after for the next page.';
CREATE FUNCTION "branchly update".branchly_get_commit(
    repo text, rev text,
    mailmap boolean DEFAULT false,
    OUT oid text, OUT tree text, OUT parents text[], OUT author_name text,
    OUT author_email text, OUT authored_at timestamptz, OUT committer_name text, OUT committer_email text,
    OUT committed_at timestamptz, OUT message text, OUT tags text[], OUT version bigint)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_get_commit IS 'Reads one commit.';
CREATE FUNCTION "branchly update".branchly_last_commits(
    repo text, path text DEFAULT '', rev text DEFAULT 'HEAD',
    mailmap boolean DEFAULT false,
    OUT path text, OUT type text, OUT oid text,
    OUT author_name text, OUT author_email text, OUT authored_at timestamptz, OUT committed_at timestamptz,
    OUT message text) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 30 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_last_commits IS 'Lists each entry of a directory with the commit that last changed it.';
CREATE FUNCTION "branchly update".branchly_merge_base(repo text, a text, b text, source_repo text DEFAULT NULL) RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_merge_base IS 'Gives the best common ancestor of two commits, or NULL if they have none.';
CREATE FUNCTION "branchly update".branchly_ahead_behind(
    repo text, base text, head text, source_repo text DEFAULT NULL, OUT ahead bigint, OUT behind bigint)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_ahead_behind IS 'Counts the commits that only head has, and that only base has.';
CREATE FUNCTION "branchly update".branchly_diff(
    repo text, base text, head text DEFAULT NULL, path text DEFAULT '', renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers', with_hunks boolean DEFAULT true,
    with_patch boolean DEFAULT true, paths text[] DEFAULT NULL, source_repo text DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false,
    OUT path text, OUT old_path text, OUT status text, OUT old_oid text,
    OUT new_oid text, OUT additions integer, OUT deletions integer, OUT hunks jsonb, OUT patch text,
    OUT old_mode text, OUT new_mode text, OUT similarity integer, OUT is_binary boolean) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_diff IS 'Compares two revisions, a range or one commit, and gives one row for each changed file.';
CREATE FUNCTION "branchly update".branchly_diff_file(
    repo text, path text, base text, head text DEFAULT NULL, renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers', with_hunks boolean DEFAULT true,
    with_patch boolean DEFAULT true, source_repo text DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false,
    OUT path text, OUT old_path text, OUT status text, OUT old_oid text,
    OUT new_oid text, OUT additions integer, OUT deletions integer, OUT hunks jsonb, OUT patch text,
    OUT old_mode text, OUT new_mode text, OUT similarity integer, OUT is_binary boolean) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_diff_file IS 'Gives one file''s row of branchly_diff, or no row if the file is unchanged.';
CREATE FUNCTION "branchly update".branchly_patch(
    repo text, base text, head text DEFAULT NULL, path text DEFAULT '', renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers', paths text[] DEFAULT NULL,
    source_repo text DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_patch IS 'Makes a patch that git apply takes, binary files included.';
CREATE FUNCTION "branchly update".branchly_blame(
    repo text, path text, rev text DEFAULT 'HEAD', first_line integer DEFAULT NULL, last_line integer DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, mailmap boolean DEFAULT false,
    ignore_revs text[] DEFAULT NULL, ignore_revs_file text DEFAULT NULL)
  RETURNS TABLE (line integer, content text, oid text, author_name text, authored_at timestamptz,
                 original_path text, original_line integer, author_email text, summary text)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_blame IS 'Gives each line of a file with the commit that last changed it.';
CREATE FUNCTION "branchly update".branchly_merge(
    repo text, source text, target text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, ff text DEFAULT 'allow', squash boolean DEFAULT false, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    allow_unrelated boolean DEFAULT false, committer text DEFAULT NULL, source_repo text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_merge IS 'Merges a revision into a branch, and returns the branch''s new tip.';
CREATE FUNCTION "branchly update".branchly_conflicts(
    repo text, source text, target text DEFAULT NULL, json_merge boolean DEFAULT NULL,
    operation text DEFAULT 'merge', mainline integer DEFAULT NULL, allow_unrelated boolean DEFAULT false,
    conflict_style text DEFAULT 'merge', source_repo text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false)
  RETURNS TABLE (path text, type text, base text, ours text, theirs text, merged text, pointers text[],
                 base_path text, ours_path text, theirs_path text, source_oid text, target_oid text)
  LANGUAGE c STABLE ROWS 5 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_conflicts IS 'Shows the conflicts that a merge, cherry-pick or revert would meet, and writes nothing.';
CREATE FUNCTION "branchly update".branchly_preview(
    repo text, source text DEFAULT NULL, target text DEFAULT NULL, files jsonb DEFAULT NULL, delete text[] DEFAULT NULL,
    patch text DEFAULT NULL, patch_bytes bytea DEFAULT NULL, base text DEFAULT NULL,
    conflict_style text DEFAULT 'merge', encoding text DEFAULT NULL, json_merge boolean DEFAULT NULL,
    operation text DEFAULT 'merge', mainline integer DEFAULT NULL, allow_unrelated boolean DEFAULT false,
    source_repo text DEFAULT NULL, recount boolean DEFAULT false, strip integer DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false,
    OUT clean boolean, OUT source_oid text, OUT target_oid text, OUT conflicts jsonb)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_preview IS 'Shows whether a merge, an edit or a patch would be clean, and each conflict in a form that can be sent back.';
CREATE FUNCTION "branchly update".branchly_cherry_pick(
    repo text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, mainline integer DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    committer text DEFAULT NULL, source_repo text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_cherry_pick IS 'Repeats one commit''s changes on a branch, keeping its author.';
CREATE FUNCTION "branchly update".branchly_revert(
    repo text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, mainline integer DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    committer text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, for_signing boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_revert IS 'Undoes one commit''s changes on a branch, in a new commit.';
CREATE FUNCTION "branchly update".branchly_rebase(
    repo text, branch text, onto text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL,
    expected text DEFAULT NULL, committer text DEFAULT NULL, source_repo text DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_rebase IS 'Replays a branch''s own commits on top of another revision, all or none.';
CREATE FUNCTION "branchly update".branchly_topic_create(
    repo text, nickname text, deps text[] DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_create IS 'Starts a patch on top of branches or other patches, and returns its full name.';
CREATE FUNCTION "branchly update".branchly_topic_resolve(
    repo text, spec text, current text DEFAULT NULL, author text DEFAULT NULL, at timestamptz DEFAULT NULL)
  RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_resolve IS 'Gives the full name of the patch that a short name stands for.';
CREATE FUNCTION "branchly update".branchly_topic_add_dep(
    repo text, topic text, dep text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, update boolean DEFAULT true,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_add_dep IS 'Makes a patch depend on a branch or another patch, and updates it.';
CREATE FUNCTION "branchly update".branchly_topic_remove_dep(
    repo text, topic text, dep text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, update boolean DEFAULT true,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_remove_dep IS 'Removes a dependency of a patch, and takes its changes out.';
CREATE FUNCTION "branchly update".branchly_topic_update(
    repo text, topic text, author text DEFAULT NULL, at timestamptz DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL,
    merge_by_key boolean DEFAULT NULL, "normalize" boolean DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_update IS 'Brings a patch, and those below it, up to date with their dependencies.';
CREATE FUNCTION "branchly update".branchly_topic_delete(repo text, topic text, author text DEFAULT NULL, at timestamptz DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_delete IS 'Marks a patch as deleted. Its refs and history stay.';
CREATE FUNCTION "branchly update".branchly_topic_export(
    repo text, topic text, branch text, force boolean DEFAULT false, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_export IS 'Writes a stack as an ordinary branch, with one commit for each patch.';
CREATE FUNCTION "branchly update".branchly_topics(repo text, with_deleted boolean DEFAULT false)
  RETURNS TABLE (name text, nickname text, email text, created_at timestamptz, message text, deps text[],
                 flags text[], tip text, base text, stale boolean, deleted boolean, problem text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topics IS 'Lists the patches, and which of them need an update.';
CREATE FUNCTION "branchly update".branchly_topic_diff(repo text, topic text)
  RETURNS TABLE (path text, old_path text, status text, old_oid text, new_oid text, additions integer,
                 deletions integer, hunks jsonb, patch text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_diff IS 'Gives one row for each file that a patch itself changes.';
CREATE FUNCTION "branchly update".branchly_topic_patch(repo text, topic text) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_topic_patch IS 'Gives a patch''s own changes in the form that git apply takes.';
CREATE FUNCTION "branchly update".branchly_pack(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_pack IS 'Makes a Git pack of what the wanted revisions reach, less what those had reach.';
CREATE FUNCTION "branchly update".branchly_pack_stream(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_pack_stream IS 'The same as branchly_pack, in chunks, for a pack of any size.';
CREATE FUNCTION "branchly update".branchly_unpack(repo text, pack bytea) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_unpack IS 'Stores the objects of a Git pack, and returns how many it holds.';
CREATE FUNCTION "branchly update".branchly_bundle(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_bundle IS 'Makes a Git bundle, which git clone and git fetch read.';
CREATE FUNCTION "branchly update".branchly_bundle_stream(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_bundle_stream IS 'The same as branchly_bundle, in chunks, for a bundle of any size.';
CREATE FUNCTION "branchly update".branchly_unbundle(repo text, bundle bytea, force boolean DEFAULT false) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_unbundle IS 'Stores a Git bundle''s objects, sets its refs, and returns how many refs it names.';
CREATE FUNCTION "branchly update".branchly_feed(repo text, chunk bytea, fast_import boolean DEFAULT false, lfs boolean DEFAULT false) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_feed IS 'Puts bytes ahead of the next pack, bundle, push or large file in this transaction, and returns how many wait.';
CREATE FUNCTION "branchly update".branchly_fsck(repo text) RETURNS TABLE (kind text, name text, problem text)
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_fsck IS 'Checks everything that a repository stores, and gives one row for each problem.';
CREATE FUNCTION "branchly update".branchly_advertise(repo text, service text, protocol text DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_advertise IS 'Answers GET info/refs. The protocol is the value of the Git-Protocol header.';
CREATE FUNCTION "branchly update".branchly_upload_pack(repo text, request bytea, protocol text DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_upload_pack IS 'Answers POST git-upload-pack, in chunks: one request of a clone or fetch.';
CREATE FUNCTION "branchly update".branchly_receive_pack(repo text, request bytea) RETURNS bytea
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_receive_pack IS 'Answers POST git-receive-pack: takes a push. Send the report after committing.';
CREATE FUNCTION "branchly update".branchly_fast_import(
    repo text, stream bytea, force boolean DEFAULT false, object_format text DEFAULT NULL) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_fast_import IS 'Stores the history in a fast-import stream, sets its refs, and returns how many refs it names.';
CREATE FUNCTION "branchly update".branchly_add_remote(
    repo text, name text, url text, direction text DEFAULT 'both', refs text[] DEFAULT NULL,
    every interval DEFAULT '1 minute', on_diverged text DEFAULT 'stop', allow_force boolean DEFAULT false,
    allow_delete boolean DEFAULT false, replace boolean DEFAULT false) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_add_remote IS 'Has branchly sync keep the repository in step with one on a Git host.';
CREATE FUNCTION "branchly update".branchly_remove_remote(repo text, name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_remove_remote IS 'Removes a remote. Both repositories keep their branches and tags.';
CREATE FUNCTION "branchly update".branchly_sync_remote(repo text, name text DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_sync_remote IS 'Asks for a remote, or all of a repository''s, to be synced as soon as this transaction commits.';
CREATE FUNCTION "branchly update".branchly_remotes(repo text)
  RETURNS TABLE (name text, url text, direction text, refs text[], every_seconds integer, on_diverged text, allow_force boolean,
                 allow_delete boolean, last_success_at timestamptz, last_error text, next_sync_at timestamptz,
                 diverged text[], stopped jsonb)
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_remotes IS 'Lists a repository''s remotes, and how each fares.';
CREATE FUNCTION "branchly update".branchly_gc(
    repo text, prune_after interval DEFAULT NULL, OUT packed_objects bigint, OUT merged_packs bigint,
    OUT pruned_objects bigint, OUT expired_reflog_entries bigint, OUT freed_bytes bigint, OUT size_bytes bigint)
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_gc IS 'Packs loose objects, merges packs, expires the reflog, and prunes what nothing reaches.';
CREATE FUNCTION "branchly update".branchly_set_quota(scope text, max_bytes bigint DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_set_quota IS 'Bounds what a tenant or a repository may store. NULL removes the quota.';
CREATE FUNCTION "branchly update".branchly_usage(
    scope text, OUT size_bytes bigint, OUT quota_bytes bigint, OUT repos bigint, OUT loose_objects bigint,
    OUT packs bigint, OUT packed_objects bigint)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_usage IS 'Shows what a tenant or a repository stores.';
CREATE FUNCTION "branchly update".branchly_keep_commit() RETURNS trigger
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_keep_commit IS 'As a trigger, checks that a column names a commit, and keeps that commit from being pruned.';
CREATE FUNCTION "branchly update".branchly_erase(
    repo text, paths text[] DEFAULT NULL, blobs text[] DEFAULT NULL, texts text[] DEFAULT NULL,
    replacement text DEFAULT '***REMOVED***', dry_run boolean DEFAULT false, bypass_rules boolean DEFAULT false,
    move_holds boolean DEFAULT false, reason text DEFAULT NULL)
  RETURNS TABLE (kind text, name text, old_oid text, new_oid text)
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_erase IS 'Rewrites all history without some paths, blobs or text, prunes the old, and lists what changed.';
CREATE FUNCTION "branchly update".branchly_erasures(repo text)
  RETURNS TABLE (id uuid, at timestamptz, actor text, reason text, commits bigint, blobs bigint, lifted_at timestamptz)
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_erasures IS 'Lists a repository''s erasures, oldest first.';
CREATE FUNCTION "branchly update".branchly_lift_erasure(repo text, id uuid) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_lift_erasure IS 'Lets what an erasure took out be stored again. Its record stays.';
CREATE FUNCTION "branchly update".branchly_protect(
    repo text, pattern text, allow_force boolean DEFAULT false, allow_delete boolean DEFAULT false,
    roles text[] DEFAULT NULL, tokens text[] DEFAULT NULL, paths text[] DEFAULT NULL,
    require_signed boolean DEFAULT false) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_protect IS 'Sets the rule for the refs that match a pattern: by default, no rewriting and no deletion.';
CREATE FUNCTION "branchly update".branchly_unprotect(repo text, pattern text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_unprotect IS 'Removes a rule.';
CREATE FUNCTION "branchly update".branchly_rules(repo text)
  RETURNS TABLE (pattern text, allow_force boolean, allow_delete boolean, roles text[], tokens text[], paths text[])
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_rules IS 'Lists a repository''s rules.';
CREATE FUNCTION "branchly update".branchly_add_hook(scope text, event text, function text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_add_hook IS 'Has a function called before or after each ref update in a tenant or a repository.';
CREATE FUNCTION "branchly update".branchly_remove_hook(scope text, event text, function text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_remove_hook IS 'Removes a hook.';
CREATE FUNCTION "branchly update".branchly_hooks(scope text) RETURNS TABLE (event text, function text, added_by text)
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_hooks IS 'Lists the hooks that were added to a tenant, or to a repository.';
CREATE FUNCTION "branchly update".branchly_push_options() RETURNS text[]
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_push_options IS 'Within a hook, gives the options of git push -o.';
CREATE FUNCTION "branchly update".branchly_changed_files(
    repo text, old_oid text DEFAULT NULL, new_oid text DEFAULT NULL, path text DEFAULT '', OUT path text,
    OUT status text, OUT mode text, OUT oid text, OUT content bytea, OUT text_content text) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_changed_files IS 'Lists the files that differ between two commits, with their new content. NULL stands for no commit.';
CREATE FUNCTION "branchly update".branchly_changes(after text DEFAULT NULL, max_count integer DEFAULT 1000)
  RETURNS TABLE (cursor text, repo text, ref text, old_oid text, new_oid text, actor text, at timestamptz)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_changes IS 'Lists the ref updates after a cursor, in every repository that the caller may read.';
CREATE FUNCTION "branchly update".branchly_metrics()
  RETURNS TABLE (name text, labels jsonb, value double precision, type text, help text)
  LANGUAGE c ROWS 60 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_metrics IS 'Lists the metrics of the whole server, a row for each series.';
CREATE FUNCTION "branchly update".branchly_metrics_text() RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION "branchly update".branchly_metrics_text IS 'Returns the metrics of the whole server in Prometheus''s text format.';
-- The schema "branchly update" holds each function as a new installation has it. One that is new moves in. One that
-- exists takes its new arguments in place: to drop it would fail on an application's view and lose its privileges, and
-- an overload would make calls ambiguous. PostgreSQL has no command for this, so the catalog is written. That is sound
-- because the planner fills in the defaults of a stored call, and built-in types need no record of dependency.
DO $$
DECLARE
  home CONSTANT regnamespace := (SELECT extnamespace FROM pg_extension WHERE extname = 'branchly');
  next record;
  installed oid;
BEGIN
  FOR next IN SELECT * FROM pg_proc WHERE pronamespace = '"branchly update"'::regnamespace LOOP
    SELECT pg_proc.oid INTO installed
    FROM pg_proc JOIN pg_depend ON (classid, objid, deptype) = ('pg_proc'::regclass, pg_proc.oid, 'e')
    WHERE pronamespace = home AND proname = next.proname AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'branchly')
      AND (pronargs = 0 OR starts_with(oidvectortypes(next.proargtypes) || ',', oidvectortypes(proargtypes) || ','));
    IF NOT FOUND THEN
      EXECUTE format('ALTER FUNCTION %s SET SCHEMA %s', next.oid::regprocedure, home);
      CONTINUE;
    END IF;

    UPDATE pg_proc AS released SET
      (pronargs, pronargdefaults, proargtypes, proallargtypes, proargmodes, proargnames, proargdefaults) = (
        SELECT pronargs, pronargdefaults, proargtypes, proallargtypes, proargmodes, proargnames, proargdefaults
        FROM pg_proc WHERE oid = next.oid)
    WHERE oid = installed AND pronargs < next.pronargs;
    IF (pg_get_function_arguments(installed), pg_get_function_result(installed)) <>
       (pg_get_function_arguments(next.oid), pg_get_function_result(next.oid)) THEN
      RAISE 'function % differs from its new definition by more than added arguments', installed::regprocedure;
    END IF;
    EXECUTE format('COMMENT ON FUNCTION %s IS %L', installed::regprocedure, obj_description(next.oid, 'pg_proc'));
    EXECUTE format('DROP FUNCTION %s', next.oid::regprocedure);
  END LOOP;
END $$;
DROP SCHEMA "branchly update";
-- What the planner should know of the functions that only read. A cost of 400 stands for about 10 microseconds, and
-- that of a table function is for all of its rows. They are PARALLEL RESTRICTED: a query that calls one may use workers,
-- but the call needs the session's own cache and its record of the transaction's writes.
DO $$
DECLARE
  each_function record;
BEGIN
  FOR each_function IN
    SELECT pg_proc.oid::regprocedure AS signature, cost, proretset AND prorettype <> 'bytea'::regtype AS gives_rows
    FROM (VALUES
        (2000, '{read,read_text,read_json,object,resolve,get_commit,merge_base,ahead_behind,options}'::text[]),
        (2000, '{rules,hooks,remotes,tokens,usage,push_options,topic_resolve,file_locks,signers,erasures,signing_payload}'),
        (10000, '{notes,ref_metadata,versioned_tags,tags_text,tag_history,compare_tags,topics,changes}'),
        (100000, '{topic_diff,topic_patch,read_stream,lfs_stream}'),
        (1000000, '{pack,pack_stream,bundle,bundle_stream,fsck,archive_stream,lfs_pointers}'),
        (10000, '{refs,branches,tags,reflog,diff_file,json_diff,lfs_objects,verify}'),
        (100000, '{log,files,changed_files,diff,patch,last_commits,conflicts,preview,repos}'),
        (1000000, '{grep,blame,archive}')
      ) AS costs (cost, names)
      CROSS JOIN unnest(names) AS name
      JOIN pg_proc ON proname = 'branchly_' || name
      JOIN pg_extension ON extname = 'branchly' AND extnamespace = pronamespace
      JOIN pg_depend ON (classid, objid, refobjid, deptype) = ('pg_proc'::regclass, pg_proc.oid, pg_extension.oid, 'e')
  LOOP
    EXECUTE format('ALTER FUNCTION %s COST %s PARALLEL RESTRICTED', each_function.signature, each_function.cost);
    -- See src/api/call/rows_on_demand.hpp.
    IF each_function.gives_rows THEN
      EXECUTE format('ALTER FUNCTION %s SUPPORT branchly.prepare_to_plan', each_function.signature);
    END IF;
  END LOOP;
END $$;
-- Last, so that it covers every table: row-level security, privileges, and a place in pg_dump.
-- An update runs it again, and leaves alone the privileges of the tables that were there before.
DO $$
DECLARE
  each_table regclass;
  grantee text;
  columns name[];
  condition text;
  tenant CONSTANT text := 'coalesce(current_setting(''branchly.tenant'', true), '''')';
BEGIN
  FOR each_table IN SELECT oid FROM pg_class WHERE relnamespace = 'branchly'::regnamespace AND relkind = 'r' LOOP
    IF NOT EXISTS (SELECT FROM pg_extension WHERE extname = 'branchly' AND each_table = ANY (extconfig)) THEN
      EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', each_table);
      -- Unless a table has a policy of its own, its rows show with their repository's.
      IF NOT EXISTS (SELECT FROM pg_policy WHERE polrelid = each_table) THEN
        EXECUTE format('CREATE POLICY branchly_access ON %1$s FOR SELECT
                          USING (EXISTS (SELECT FROM branchly.repos WHERE repos.id = %1$s.repo_id))', each_table);
      END IF;
      -- Default privileges may have given roles access.
      FOR grantee IN
        SELECT DISTINCT CASE acl.grantee WHEN 0 THEN 'PUBLIC' ELSE acl.grantee::regrole::text END
        FROM pg_class, aclexplode(relacl) AS acl WHERE oid = each_table AND acl.grantee <> relowner
      LOOP
        EXECUTE format('REVOKE ALL ON %s FROM %s', each_table, grantee);
      END LOOP;
    END IF;

    -- While branchly.tenant is set, a dump holds that tenant's rows alone.
    columns := ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = each_table);
    condition := format('WHERE (%1$s = '''' OR %2$s)', tenant, CASE
      WHEN 'tenant' = ANY (columns) THEN format('tenant = %s', tenant)
      WHEN 'repo_id' = ANY (columns) THEN format('repo_id IN (SELECT id FROM branchly.repos WHERE tenant = %s)', tenant)
      WHEN 'pack_id' = ANY (columns) THEN format(
        'pack_id IN (SELECT pack_id FROM (SELECT repo_id, pack_id FROM branchly.packs UNION ALL SELECT repo_id, pack_id FROM '
        'branchly.lfs_objects) AS users JOIN branchly.repos ON id = repo_id WHERE tenant = %s)', tenant)
      ELSE 'false' END);
    -- A dropped role would be dumped as its number, which another cluster may have given to someone else.
    SELECT condition || coalesce(string_agg(format(' AND %I::oid IN (SELECT oid FROM pg_catalog.pg_roles)', attname), ''), '')
      INTO condition FROM pg_attribute WHERE attrelid = each_table AND atttypid = 'regrole'::regtype;
    PERFORM pg_extension_config_dump(
      each_table, CASE WHEN each_table = ANY ('{branchly.changes,branchly.deleted_repos}'::regclass[]) THEN 'WHERE false' ELSE condition END);
  END LOOP;
END $$;
