\echo Use "CREATE EXTENSION branchly" to load this file. \quit

-- The library reads columns by position: add new ones at the end. Fixed-width columns come first, so that
-- rows need no padding. Keys are random, and there are no foreign keys or triggers, so that a dump restores
-- in any order and beside other tenants' rows.
CREATE SCHEMA branchly;
COMMENT ON SCHEMA branchly IS 'Branchly''s tables. Write to them only through the branchly_* functions.';

CREATE TABLE branchly.repos (
  id uuid PRIMARY KEY,
  tenant text COLLATE "C" NOT NULL,
  name text COLLATE "C" NOT NULL,
  description text,
  default_branch bytea NOT NULL,
  object_format text,
  format_version integer NOT NULL,
  created_at timestamptz NOT NULL,
  json_merge boolean NOT NULL,
  ref_names text NOT NULL,
  archived boolean NOT NULL,
  CONSTRAINT repos_by_name UNIQUE (tenant, name)
);
COMMENT ON TABLE branchly.repos IS 'One row for each repository. Policies on it decide who sees which.';

CREATE TABLE branchly.objects (
  repo_id uuid NOT NULL,
  writer bigint NOT NULL,
  stored_at timestamptz NOT NULL,
  size bigint NOT NULL,
  generation bigint,
  version integer,
  paths integer,
  type smallint NOT NULL,
  oid bytea NOT NULL,
  tag_anchor bytea,
  content bytea NOT NULL,
  PRIMARY KEY (repo_id, oid, writer)
);
-- Trees barely compress, and most fit in a block: keeping them in the row spares a commit the TOAST table.
ALTER TABLE branchly.objects ALTER content SET STORAGE MAIN;
COMMENT ON TABLE branchly.objects IS 'Loose objects. Concurrent writers may each store a copy of one.';

DO $$ BEGIN
  ALTER TABLE branchly.objects ALTER content SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
  NULL;  -- This server was built without it, and the default serves.
END $$;

CREATE TABLE branchly.packs (
  repo_id uuid NOT NULL,
  pack_id uuid NOT NULL,
  stored_at timestamptz NOT NULL,
  entries_size bigint NOT NULL,
  index_size bigint NOT NULL,
  graph_size bigint NOT NULL,
  objects bigint NOT NULL,
  PRIMARY KEY (repo_id, pack_id)
);
CREATE INDEX packs_by_pack ON branchly.packs (pack_id);
COMMENT ON TABLE branchly.packs IS 'Which packs each repository uses.';

CREATE TABLE branchly.pages (
  pack_id uuid NOT NULL,
  number integer NOT NULL,
  checksum integer NOT NULL,
  part smallint NOT NULL,
  data bytea NOT NULL,
  PRIMARY KEY (pack_id, part, number)
);
ALTER TABLE branchly.pages ALTER data SET STORAGE PLAIN;
COMMENT ON TABLE branchly.pages IS 'The packs, in rows that each fill one block.';

CREATE TABLE branchly.refs (
  repo_id uuid NOT NULL,
  created_at timestamptz NOT NULL,
  updated_at timestamptz NOT NULL,
  name bytea NOT NULL,
  oid bytea NOT NULL,
  peeled bytea,
  PRIMARY KEY (repo_id, name)
) WITH (fillfactor = 70);
COMMENT ON TABLE branchly.refs IS 'Branches, tags and other refs.';

CREATE TABLE branchly.reflog (
  repo_id uuid NOT NULL,
  at timestamptz NOT NULL,
  ref bytea NOT NULL,
  old_oid bytea,
  new_oid bytea,
  action text NOT NULL,
  actor text NOT NULL,
  renamed_from bytea,
  PRIMARY KEY (repo_id, ref, at)
);
COMMENT ON TABLE branchly.reflog IS 'Each move of a ref.';

CREATE TABLE branchly.usage (
  repo_id uuid NOT NULL,
  slot bigint NOT NULL,
  loose_objects bigint NOT NULL,
  loose_bytes bigint NOT NULL,
  written_at timestamptz NOT NULL,
  PRIMARY KEY (repo_id, slot)
) WITH (fillfactor = 70);
COMMENT ON TABLE branchly.usage IS 'The size of the loose tier: the sum of a repository''s rows, one for each concurrent writer.';

-- A regrole is dumped by name, and a dropped role's number is not reused, so a grant never passes to another role.
CREATE TABLE branchly.grants (
  tenant text COLLATE "C" NOT NULL,
  repo_id uuid NOT NULL,
  role regrole NOT NULL,
  permission text NOT NULL,
  PRIMARY KEY (tenant, repo_id, role)
);
COMMENT ON TABLE branchly.grants IS 'Who may do what. The nil repo_id stands for the whole tenant.';

CREATE FUNCTION branchly.caller_may(tenant text, repo_id uuid, permission text) RETURNS boolean
  LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_caller_may';
COMMENT ON FUNCTION branchly.caller_may IS 'Whether branchly.tenant and the current role''s grants allow this. For the row-level policies.';

-- Users read the tables through these policies, and have no right to write to them.
-- Permissive policies add up, so the grants are restrictive: no policy of an application's can widen them.
CREATE POLICY branchly_access ON branchly.repos AS RESTRICTIVE FOR SELECT USING (branchly.caller_may(tenant, id, 'read'));
-- A row also needs one permissive policy. This one stands aside for an application's, which it would cancel.
CREATE POLICY branchly_default ON branchly.repos FOR SELECT USING (NOT EXISTS (
  SELECT FROM pg_catalog.pg_policy
  WHERE polrelid OPERATOR(pg_catalog.=) 'branchly.repos'::regclass AND polpermissive
    AND polcmd OPERATOR(pg_catalog.=) ANY (ARRAY['r'::"char", '*'::"char"]) AND polname OPERATOR(pg_catalog.<>) 'branchly_default'));
CREATE POLICY branchly_access ON branchly.grants FOR SELECT USING (branchly.caller_may(tenant, repo_id, 'admin'));
CREATE POLICY branchly_access ON branchly.pages FOR SELECT
  USING (EXISTS (SELECT FROM branchly.packs WHERE packs.pack_id OPERATOR(pg_catalog.=) pages.pack_id));

CREATE FUNCTION branchly_grant(role text, tenant text, permission text, name text DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_grant IS 'Gives a role read, write or admin on a tenant, or on one of its repositories.';

CREATE FUNCTION branchly_revoke(role text, tenant text, name text DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_revoke IS 'Takes back what branchly_grant gave.';

CREATE FUNCTION branchly_add_administrator(role text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_add_administrator IS 'Lets a role that is no superuser administer every tenant, and Branchly itself.';

CREATE FUNCTION branchly_remove_administrator(role text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_remove_administrator IS 'Takes back what branchly_add_administrator gave.';

CREATE TABLE branchly.policies (
  name text COLLATE "C" PRIMARY KEY,
  expression text NOT NULL,
  restricts text NOT NULL
);
COMMENT ON TABLE branchly.policies IS 'The conditions of branchly_create_policy, which every access to a repository must meet.';
CREATE POLICY branchly_access ON branchly.policies FOR SELECT
  USING (branchly.caller_may('', '00000000-0000-0000-0000-000000000000', 'admin'));

CREATE FUNCTION branchly_create_policy(name text, expression text, restricts text DEFAULT 'read') RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_create_policy IS 'Confines access to the repositories whose row of branchly.repos meets a condition.';

CREATE FUNCTION branchly_drop_policy(name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_drop_policy IS 'Removes a policy.';

CREATE TABLE branchly.tokens (
  id uuid NOT NULL,
  repo_id uuid NOT NULL,
  created_at timestamptz NOT NULL,
  expires_at timestamptz NOT NULL,
  maker regrole NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  permission text NOT NULL,
  name text,
  hash bytea NOT NULL,
  PRIMARY KEY (tenant, repo_id, id),
  CONSTRAINT tokens_by_id UNIQUE (id),
  CONSTRAINT tokens_by_hash UNIQUE (hash)
);
COMMENT ON TABLE branchly.tokens IS 'Tokens, with a hash in place of each secret. The nil repo_id stands for the whole tenant.';
CREATE POLICY branchly_access ON branchly.tokens FOR SELECT USING (branchly.caller_may(tenant, repo_id, 'admin'));

CREATE FUNCTION branchly_create_token(
    scope text, permission text, expires_at timestamptz DEFAULT NULL, name text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_create_token IS 'Makes a token for a tenant or a repository, and returns its secret, once.';

CREATE FUNCTION branchly_tokens(
    scope text DEFAULT NULL, OUT id uuid, OUT name text, OUT scope text, OUT permission text, OUT maker text,
    OUT created_at timestamptz, OUT expires_at timestamptz) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_tokens IS 'Lists the caller''s own tokens, and all of those where it is an admin.';

CREATE FUNCTION branchly_revoke_token(id uuid) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_revoke_token IS 'Deletes a token.';

CREATE FUNCTION branchly_use_token(token text) RETURNS boolean
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_use_token IS 'Acts with a token''s rights alone until the transaction ends. False if it is not valid.';

CREATE FUNCTION branchly_create_repo(
    repo text, description text DEFAULT NULL, default_branch text DEFAULT 'main', object_format text DEFAULT NULL,
    initial_commit boolean DEFAULT true, ref_names text DEFAULT 'git', json_merge boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_create_repo IS 'Creates a repository, and returns its full name.';

CREATE FUNCTION branchly_repos(tenant text DEFAULT NULL)
  RETURNS TABLE (repo text, description text, default_branch text, object_format text, created_at timestamptz,
                 updated_at timestamptz, size_bytes bigint, json_merge boolean, ref_names text, archived boolean)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_repos IS 'Lists the repositories that the caller may read.';

CREATE FUNCTION branchly_alter_repo(
    repo text, name text DEFAULT NULL, description text DEFAULT NULL, default_branch text DEFAULT NULL,
    json_merge boolean DEFAULT NULL, ref_names text DEFAULT NULL, archived boolean DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_alter_repo IS 'Changes the settings of a repository that are given.';

CREATE FUNCTION branchly_delete_repo(repo text, confirm boolean) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_delete_repo IS 'Deletes a repository with all of its history.';

CREATE FUNCTION branchly_fork(repo text, new_repo text) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_fork IS 'Creates a repository with another''s history, sharing its packs within a tenant.';

CREATE FUNCTION branchly_commit(
    repo text, message text, files jsonb DEFAULT NULL, delete text[] DEFAULT NULL, branch text DEFAULT NULL,
    author text DEFAULT NULL, at timestamptz DEFAULT NULL, expected text DEFAULT NULL,
    base text DEFAULT NULL, tags text[] DEFAULT NULL, allow_empty boolean DEFAULT false, committer text DEFAULT NULL,
    json_merge boolean DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_commit IS 'Writes and deletes files on a branch, and returns the commit''s id.';

CREATE FUNCTION branchly_restore(
    repo text, path text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_restore IS 'Commits a file or directory as it was at a revision.';

CREATE FUNCTION branchly_write_blob(repo text, content bytea) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_write_blob IS 'Stores bytes for a later commit to use, and returns their id.';

CREATE FUNCTION branchly_read(repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false)
  RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_read IS 'Reads a file''s bytes.';

CREATE FUNCTION branchly_read_text(
    repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false, encoding text DEFAULT NULL)
  RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_read_text IS 'Reads a file as text.';

CREATE FUNCTION branchly_read_json(
    repo text, path text, rev text DEFAULT 'HEAD', missing_ok boolean DEFAULT false, encoding text DEFAULT NULL)
  RETURNS jsonb
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_read_json IS 'Reads a file as jsonb.';

CREATE FUNCTION branchly_files(
    repo text, path text DEFAULT '', rev text DEFAULT 'HEAD', recursive boolean DEFAULT false,
    with_content boolean DEFAULT false, OUT path text, OUT type text, OUT mode text, OUT oid text, OUT size bigint,
    OUT content bytea) RETURNS SETOF record
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_files IS 'Lists a directory, or all files under it.';

CREATE FUNCTION branchly_object(repo text, oid text, OUT type text, OUT size bigint, OUT content bytea)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_object IS 'Reads any Git object, as stored.';

CREATE FUNCTION branchly_archive(
    repo text, rev text DEFAULT 'HEAD', path text DEFAULT '', format text DEFAULT 'tar', prefix text DEFAULT '')
  RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_archive IS 'Gives the files of a revision as a tar, tar.gz or zip file.';

CREATE FUNCTION branchly_grep(
    repo text, pattern text, rev text DEFAULT 'HEAD', path text DEFAULT '', ignore_case boolean DEFAULT false,
    OUT path text, OUT line integer, OUT content text) RETURNS SETOF record
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_grep IS 'Finds the lines of text files that match a regular expression.';

CREATE FUNCTION branchly_json_diff(repo text, base text, head text, path text, encoding text DEFAULT NULL)
  RETURNS TABLE (pointer text, old_value jsonb, new_value jsonb, status text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_json_diff IS 'Lists the changes to a JSON file, by JSON Pointer.';

CREATE FUNCTION branchly_branch(repo text, name text, start text DEFAULT 'HEAD') RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_branch IS 'Creates a branch.';

CREATE FUNCTION branchly_branches(repo text)
  RETURNS TABLE (name text, oid text, is_default boolean, updated_at timestamptz, version bigint,
                 parent_branch text, parent_version bigint, created_at timestamptz)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_branches IS 'Lists the branches.';

CREATE FUNCTION branchly_rename_branch(repo text, name text, new_name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_rename_branch IS 'Renames a branch.';

CREATE FUNCTION branchly_delete_branch(repo text, name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_delete_branch IS 'Deletes a branch other than the default.';

CREATE FUNCTION branchly_tag(
    repo text, name text, rev text DEFAULT 'HEAD', message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, force boolean DEFAULT false) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_tag IS 'Places a tag, annotated when it has a message.';

CREATE FUNCTION branchly_tags(repo text)
  RETURNS TABLE (name text, oid text, target text, message text, branch text, version bigint, created_at timestamptz)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_tags IS 'Lists the tags.';

CREATE FUNCTION branchly_delete_tag(repo text, name text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_delete_tag IS 'Deletes a tag.';

CREATE FUNCTION branchly_refs(repo text, prefix text DEFAULT '') RETURNS TABLE (name text, oid text)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_refs IS 'Lists refs by their full names.';

CREATE FUNCTION branchly_update_ref(repo text, name text, new_oid text, expected text) RETURNS text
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

CREATE TABLE branchly.lineage (
  repo_id uuid NOT NULL,
  version integer NOT NULL,
  tree_size integer NOT NULL,
  ref bytea NOT NULL,
  branch bytea NOT NULL,
  PRIMARY KEY (repo_id, ref)
);
COMMENT ON TABLE branchly.lineage IS 'The branch and version at which each branch or tag was made.';

CREATE FUNCTION branchly_ref_metadata(repo text) RETURNS TABLE (path text, metadata jsonb)
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_ref_metadata IS 'Gives the lineage of branches and tags as Lance''s metadata files.';

CREATE TABLE branchly.tag_log (LIKE branchly.reflog INCLUDING INDEXES);
COMMENT ON TABLE branchly.tag_log IS 'Each move of a plain tag. Unlike the reflog it never expires, and keeps no object alive.';

CREATE FUNCTION branchly_tag_history(repo text, name text, rev text DEFAULT NULL)
  RETURNS TABLE (action text, old_oid text, new_oid text, actor text, at timestamptz, commit_oid text)
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_tag_history IS 'Shows who placed, moved or deleted a plain or versioned tag, newest first.';

CREATE FUNCTION branchly_versioned_tag(
    repo text, name text, rev text DEFAULT NULL, branch text DEFAULT NULL, force boolean DEFAULT false,
    message text DEFAULT NULL, author text DEFAULT NULL, at timestamptz DEFAULT NULL, expected text DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_versioned_tag IS 'Tags a commit in a branch''s history, by a new commit on that branch.';

CREATE FUNCTION branchly_delete_versioned_tag(
    repo text, name text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, expected text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_delete_versioned_tag IS 'Removes a versioned tag from a branch, by a new commit.';

CREATE FUNCTION branchly_versioned_tags(repo text, rev text DEFAULT 'HEAD') RETURNS TABLE (name text, oid text)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_versioned_tags IS 'Lists the versioned tags that hold at a commit.';

CREATE FUNCTION branchly_compare_tags(repo text, base text, head text)
  RETURNS TABLE (name text, old_oid text, new_oid text, status text)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_compare_tags IS 'Lists the versioned tags in which two commits differ.';

CREATE FUNCTION branchly_merge_tags(
    repo text, source text, target text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, expected text DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_merge_tags IS 'Brings a revision''s versioned tags into a branch, without its changes.';

CREATE FUNCTION branchly_tags_text(repo text, rev text DEFAULT 'HEAD') RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_tags_text IS 'Gives a commit''s versioned tags as lines of "tag NAME ID".';

CREATE FUNCTION branchly_set_tags_text(
    repo text, content text, branch text DEFAULT NULL, force boolean DEFAULT false, replace boolean DEFAULT false,
    message text DEFAULT NULL, author text DEFAULT NULL, at timestamptz DEFAULT NULL, expected text DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_set_tags_text IS 'Sets versioned tags from lines of "tag NAME ID", in one commit.';

CREATE FUNCTION branchly_log(
    repo text, rev text DEFAULT 'HEAD', path text DEFAULT NULL, max_count integer DEFAULT NULL,
    since timestamptz DEFAULT NULL, until timestamptz DEFAULT NULL, first_parent boolean DEFAULT false,
    follow boolean DEFAULT false, after text DEFAULT NULL)
  RETURNS TABLE (oid text, tree text, parents text[], author_name text, author_email text, authored_at timestamptz,
                 committer_name text, committer_email text, committed_at timestamptz, message text, tags text[],
                 version bigint, cursor text)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_log IS 'Lists commits, in the order of git log. Pass a row''s cursor as after for the next page.';

CREATE FUNCTION branchly_get_commit(
    repo text, rev text, OUT oid text, OUT tree text, OUT parents text[], OUT author_name text,
    OUT author_email text, OUT authored_at timestamptz, OUT committer_name text, OUT committer_email text,
    OUT committed_at timestamptz, OUT message text, OUT tags text[], OUT version bigint)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_get_commit IS 'Reads one commit.';

CREATE FUNCTION branchly_last_commits(
    repo text, path text DEFAULT '', rev text DEFAULT 'HEAD', OUT path text, OUT type text, OUT oid text,
    OUT author_name text, OUT author_email text, OUT authored_at timestamptz, OUT committed_at timestamptz,
    OUT message text) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 30 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_last_commits IS 'Lists each entry of a directory with the commit that last changed it.';

CREATE FUNCTION branchly_merge_base(repo text, a text, b text) RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_merge_base IS 'Gives the best common ancestor of two commits, or NULL if they have none.';

CREATE FUNCTION branchly_ahead_behind(repo text, base text, head text, OUT ahead bigint, OUT behind bigint)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_ahead_behind IS 'Counts the commits that only head has, and that only base has.';

CREATE FUNCTION branchly_diff(
    repo text, base text, head text DEFAULT NULL, path text DEFAULT '', renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers', with_hunks boolean DEFAULT true,
    with_patch boolean DEFAULT true, OUT path text, OUT old_path text, OUT status text, OUT old_oid text,
    OUT new_oid text, OUT additions integer, OUT deletions integer, OUT hunks jsonb, OUT patch text,
    OUT old_mode text, OUT new_mode text, OUT similarity integer, OUT is_binary boolean) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_diff IS 'Compares two revisions, a range or one commit, and gives one row for each changed file.';

CREATE FUNCTION branchly_diff_file(
    repo text, path text, base text, head text DEFAULT NULL, renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers', with_hunks boolean DEFAULT true,
    with_patch boolean DEFAULT true, OUT path text, OUT old_path text, OUT status text, OUT old_oid text,
    OUT new_oid text, OUT additions integer, OUT deletions integer, OUT hunks jsonb, OUT patch text,
    OUT old_mode text, OUT new_mode text, OUT similarity integer, OUT is_binary boolean) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_diff_file IS 'Gives one file''s row of branchly_diff, or no row if the file is unchanged.';

CREATE FUNCTION branchly_patch(
    repo text, base text, head text DEFAULT NULL, path text DEFAULT '', renames boolean DEFAULT true,
    context integer DEFAULT 3, algorithm text DEFAULT 'myers') RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_patch IS 'Makes a patch that git apply takes, binary files included.';

CREATE FUNCTION branchly_blame(
    repo text, path text, rev text DEFAULT 'HEAD', first_line integer DEFAULT NULL, last_line integer DEFAULT NULL)
  RETURNS TABLE (line integer, content text, oid text, author_name text, authored_at timestamptz,
                 original_path text, original_line integer, author_email text, summary text)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_blame IS 'Gives each line of a file with the commit that last changed it.';

CREATE FUNCTION branchly_merge(
    repo text, source text, target text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, ff text DEFAULT 'allow', squash boolean DEFAULT false, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    allow_unrelated boolean DEFAULT false, committer text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_merge IS 'Merges a revision into a branch, and returns the branch''s new tip.';

CREATE FUNCTION branchly_conflicts(
    repo text, source text, target text DEFAULT NULL, json_merge boolean DEFAULT NULL,
    operation text DEFAULT 'merge', mainline integer DEFAULT NULL, allow_unrelated boolean DEFAULT false)
  RETURNS TABLE (path text, type text, base text, ours text, theirs text, merged text, pointers text[],
                 base_path text, ours_path text, theirs_path text, source_oid text, target_oid text)
  LANGUAGE c STABLE ROWS 5 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_conflicts IS 'Shows the conflicts that a merge, cherry-pick or revert would meet, and writes nothing.';

CREATE FUNCTION branchly_cherry_pick(
    repo text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, mainline integer DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    committer text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_cherry_pick IS 'Repeats one commit''s changes on a branch, keeping its author.';

CREATE FUNCTION branchly_revert(
    repo text, rev text, branch text DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, mainline integer DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL, expected text DEFAULT NULL,
    committer text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_revert IS 'Undoes one commit''s changes on a branch, in a new commit.';

CREATE FUNCTION branchly_rebase(
    repo text, branch text, onto text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, json_merge boolean DEFAULT NULL,
    expected text DEFAULT NULL, committer text DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_rebase IS 'Replays a branch''s own commits on top of another revision, all or none.';

CREATE FUNCTION branchly_topic_create(
    repo text, nickname text, deps text[] DEFAULT NULL, message text DEFAULT NULL, author text DEFAULT NULL,
    at timestamptz DEFAULT NULL, favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_create IS 'Starts a patch on top of branches or other patches, and returns its full name.';

CREATE FUNCTION branchly_topic_resolve(
    repo text, spec text, current text DEFAULT NULL, author text DEFAULT NULL, at timestamptz DEFAULT NULL)
  RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_resolve IS 'Gives the full name of the patch that a short name stands for.';

CREATE FUNCTION branchly_topic_add_dep(
    repo text, topic text, dep text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, update boolean DEFAULT true) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_add_dep IS 'Makes a patch depend on a branch or another patch, and updates it.';

CREATE FUNCTION branchly_topic_remove_dep(
    repo text, topic text, dep text, author text DEFAULT NULL, at timestamptz DEFAULT NULL,
    favor text DEFAULT NULL, resolutions jsonb DEFAULT NULL, update boolean DEFAULT true) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_topic_remove_dep IS 'Removes a dependency of a patch, and takes its changes out.';

CREATE FUNCTION branchly_topic_update(
    repo text, topic text, author text DEFAULT NULL, at timestamptz DEFAULT NULL, favor text DEFAULT NULL,
    resolutions jsonb DEFAULT NULL) RETURNS text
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

CREATE FUNCTION branchly_pack(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_pack IS 'Makes a Git pack of what the wanted revisions reach, less what those had reach.';

CREATE FUNCTION branchly_pack_stream(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_pack_stream IS 'The same as branchly_pack, in chunks, for a pack of any size.';

CREATE FUNCTION branchly_unpack(repo text, pack bytea) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_unpack IS 'Stores the objects of a Git pack, and returns how many it holds.';

CREATE FUNCTION branchly_bundle(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_bundle IS 'Makes a Git bundle, which git clone and git fetch read.';

CREATE FUNCTION branchly_bundle_stream(repo text, want text[] DEFAULT NULL, have text[] DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_bundle_stream IS 'The same as branchly_bundle, in chunks, for a bundle of any size.';

CREATE FUNCTION branchly_unbundle(repo text, bundle bytea, force boolean DEFAULT false) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_unbundle IS 'Stores a Git bundle''s objects, sets its refs, and returns how many refs it names.';

CREATE FUNCTION branchly_feed(repo text, chunk bytea, fast_import boolean DEFAULT false) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_feed IS 'Puts bytes ahead of the next pack, bundle or push in this transaction, and returns how many wait.';

CREATE FUNCTION branchly_fsck(repo text) RETURNS TABLE (kind text, name text, problem text)
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_fsck IS 'Checks everything that a repository stores, and gives one row for each problem.';

CREATE FUNCTION branchly_advertise(repo text, service text, protocol text DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_advertise IS 'Answers GET info/refs. The protocol is the value of the Git-Protocol header.';

CREATE FUNCTION branchly_upload_pack(repo text, request bytea, protocol text DEFAULT NULL) RETURNS SETOF bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_upload_pack IS 'Answers POST git-upload-pack, in chunks: one request of a clone or fetch.';

CREATE FUNCTION branchly_receive_pack(repo text, request bytea) RETURNS bytea
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_receive_pack IS 'Answers POST git-receive-pack: takes a push. Send the report after committing.';

CREATE FUNCTION branchly_fast_import(repo text, stream bytea, force boolean DEFAULT false) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_fast_import IS 'Stores the history in a fast-import stream, sets its refs, and returns how many refs it names.';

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

CREATE TABLE branchly.rules (
  repo_id uuid NOT NULL,
  allow_force boolean NOT NULL,
  allow_delete boolean NOT NULL,
  is_restricted boolean NOT NULL,
  pattern bytea NOT NULL,
  token_ids bytea NOT NULL,
  paths bytea,
  PRIMARY KEY (repo_id, pattern)
);
COMMENT ON TABLE branchly.rules IS 'Protected refs. Token ids stand end to end, and each path ends in a NUL.';

-- Apart from the rule, so that a dump can leave out a dropped role and still keep the rule.
CREATE TABLE branchly.rule_roles (
  repo_id uuid NOT NULL,
  role regrole NOT NULL,
  pattern bytea NOT NULL,
  PRIMARY KEY (repo_id, pattern, role)
);
COMMENT ON TABLE branchly.rule_roles IS 'The roles that a restricted rule admits.';

CREATE FUNCTION branchly_protect(
    repo text, pattern text, allow_force boolean DEFAULT false, allow_delete boolean DEFAULT false,
    roles text[] DEFAULT NULL, tokens text[] DEFAULT NULL, paths text[] DEFAULT NULL) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_protect IS 'Sets the rule for the refs that match a pattern: by default, no rewriting and no deletion.';

CREATE FUNCTION branchly_unprotect(repo text, pattern text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_unprotect IS 'Removes a rule.';

CREATE FUNCTION branchly_rules(repo text)
  RETURNS TABLE (pattern text, allow_force boolean, allow_delete boolean, roles text[], tokens text[], paths text[])
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_rules IS 'Lists a repository''s rules.';

CREATE TABLE branchly.hooks (
  repo_id uuid NOT NULL,
  tenant text COLLATE "C" NOT NULL,
  event text COLLATE "C" NOT NULL,
  function_schema text COLLATE "C" NOT NULL,
  function_name text COLLATE "C" NOT NULL,
  added_by text NOT NULL,
  PRIMARY KEY (tenant, repo_id, event, function_schema, function_name)
);
COMMENT ON TABLE branchly.hooks IS 'Functions to call around ref updates. The nil repo_id stands for the whole tenant.';
CREATE POLICY branchly_access ON branchly.hooks FOR SELECT USING (branchly.caller_may(tenant, repo_id, 'read'));

CREATE FUNCTION branchly_add_hook(scope text, event text, function text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_add_hook IS 'Has a function called before or after each ref update in a tenant or a repository.';

CREATE FUNCTION branchly_remove_hook(scope text, event text, function text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_remove_hook IS 'Removes a hook.';

CREATE FUNCTION branchly_hooks(scope text) RETURNS TABLE (event text, function text, added_by text)
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_hooks IS 'Lists the hooks that were added to a tenant, or to a repository.';

CREATE FUNCTION branchly_push_options() RETURNS text[]
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_push_options IS 'Within a hook, gives the options of git push -o.';

CREATE FUNCTION branchly_changed_files(
    repo text, old_oid text DEFAULT NULL, new_oid text DEFAULT NULL, path text DEFAULT '', OUT path text,
    OUT status text, OUT mode text, OUT oid text, OUT content bytea, OUT text_content text) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_changed_files IS 'Lists the files that differ between two commits, with their new content. NULL stands for no commit.';

CREATE TABLE branchly.changes (
  repo_id uuid NOT NULL,
  at timestamptz NOT NULL,
  transaction bigint NOT NULL,
  first_open bigint NOT NULL,
  expired_by bigint,
  ref bytea NOT NULL,
  old_oid bytea,
  new_oid bytea,
  actor text NOT NULL,
  PRIMARY KEY (repo_id, at, ref)
);
CREATE INDEX changes_by_time ON branchly.changes (at);
CREATE INDEX changes_by_transaction ON branchly.changes (transaction);
COMMENT ON TABLE branchly.changes IS 'The change feed. Its transaction ids mean nothing in another cluster, so it is not dumped.';

CREATE FUNCTION branchly_changes(after text DEFAULT NULL, max_count integer DEFAULT 1000)
  RETURNS TABLE (cursor text, repo text, ref text, old_oid text, new_oid text, actor text, at timestamptz)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_changes IS 'Lists the ref updates after a cursor, in every repository that the caller may read.';

CREATE FUNCTION branchly_metrics()
  RETURNS TABLE (name text, labels jsonb, value double precision, type text, help text)
  LANGUAGE c ROWS 60 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_metrics IS 'Lists the metrics of the whole server, a row for each series.';

CREATE FUNCTION branchly_metrics_text() RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_metrics_text IS 'Returns the metrics of the whole server in Prometheus''s text format.';

CREATE VIEW branchly.metrics AS SELECT name, labels, value, type, help FROM branchly_metrics();
COMMENT ON VIEW branchly.metrics IS 'The metrics of the whole server since it started. They name no tenant.';
-- Its reader must also be allowed to execute the function.
GRANT SELECT ON branchly.metrics TO PUBLIC;

-- This script runs as a superuser, and others may own functions and operators in the extension's schema. PostgreSQL
-- prefers one of those to a built-in one if its argument types fit better. So every query of ours comes after this
-- line, which leaves only the built-in ones in sight. The definitions before it need the extension's schema in the
-- path, and name each operator with its schema.
SET LOCAL search_path = pg_catalog, pg_temp;

-- Last, so that it covers every table: row-level security, privileges, and a place in pg_dump.
DO $$
DECLARE
  each_table regclass;
  grantee text;
  columns name[];
  condition text;
  tenant CONSTANT text := 'coalesce(current_setting(''branchly.tenant'', true), '''')';
BEGIN
  FOR each_table IN SELECT oid FROM pg_class WHERE relnamespace = 'branchly'::regnamespace AND relkind = 'r' LOOP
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

    -- While branchly.tenant is set, a dump holds that tenant's rows alone.
    columns := ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = each_table);
    condition := format('WHERE (%1$s = '''' OR %2$s)', tenant, CASE
      WHEN 'tenant' = ANY (columns) THEN format('tenant = %s', tenant)
      WHEN 'repo_id' = ANY (columns) THEN format('repo_id IN (SELECT id FROM branchly.repos WHERE tenant = %s)', tenant)
      WHEN 'pack_id' = ANY (columns) THEN format(
        'pack_id IN (SELECT pack_id FROM branchly.packs JOIN branchly.repos ON id = repo_id WHERE tenant = %s)', tenant)
      ELSE 'false' END);
    -- A dropped role would be dumped as its number, which another cluster may have given to someone else.
    SELECT condition || coalesce(string_agg(format(' AND %I::oid IN (SELECT oid FROM pg_catalog.pg_roles)', attname), ''), '')
      INTO condition FROM pg_attribute WHERE attrelid = each_table AND atttypid = 'regrole'::regtype;
    PERFORM pg_extension_config_dump(
      each_table, CASE each_table WHEN 'branchly.changes'::regclass THEN 'WHERE false' ELSE condition END);
  END LOOP;
END $$;

GRANT USAGE ON SCHEMA branchly TO PUBLIC;
-- Nothing that holds history or secrets: PostgreSQL may test a comparison before a row's policy, and EXPLAIN then
-- shows whether a hidden row met it, which is enough to spell out a file.
GRANT SELECT ON branchly.repos, branchly.grants, branchly.quotas, branchly.policies TO PUBLIC;
-- The planner's estimates would do the same.
ALTER TABLE branchly.repos ALTER description SET STATISTICS 0;
