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

CREATE FUNCTION branchly_feed(repo text, chunk bytea, fast_import boolean DEFAULT false, lfs boolean DEFAULT false) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_feed IS 'Puts bytes ahead of the next pack, bundle, push or large file in this transaction, and returns how many wait.';

CREATE FUNCTION branchly_fsck(repo text) RETURNS TABLE (kind text, name text, problem text)
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_fsck IS 'Checks everything that a repository stores, and gives one row for each problem.';
