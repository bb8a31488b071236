CREATE FUNCTION branchly_log(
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
COMMENT ON FUNCTION branchly_log IS 'Lists commits, in the order of git log. Pass a row''s cursor as after for the next page.';

CREATE FUNCTION branchly_get_commit(
    repo text, rev text,
    mailmap boolean DEFAULT false,
    OUT oid text, OUT tree text, OUT parents text[], OUT author_name text,
    OUT author_email text, OUT authored_at timestamptz, OUT committer_name text, OUT committer_email text,
    OUT committed_at timestamptz, OUT message text, OUT tags text[], OUT version bigint)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_get_commit IS 'Reads one commit.';

CREATE FUNCTION branchly_last_commits(
    repo text, path text DEFAULT '', rev text DEFAULT 'HEAD',
    mailmap boolean DEFAULT false,
    OUT path text, OUT type text, OUT oid text,
    OUT author_name text, OUT author_email text, OUT authored_at timestamptz, OUT committed_at timestamptz,
    OUT message text) RETURNS SETOF record
  LANGUAGE c STABLE ROWS 30 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_last_commits IS 'Lists each entry of a directory with the commit that last changed it.';

CREATE FUNCTION branchly_merge_base(repo text, a text, b text, source_repo text DEFAULT NULL) RETURNS text
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_merge_base IS 'Gives the best common ancestor of two commits, or NULL if they have none.';

CREATE FUNCTION branchly_ahead_behind(
    repo text, base text, head text, source_repo text DEFAULT NULL, OUT ahead bigint, OUT behind bigint)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_ahead_behind IS 'Counts the commits that only head has, and that only base has.';
