CREATE FUNCTION branchly_erase(
    repo text, paths text[] DEFAULT NULL, blobs text[] DEFAULT NULL, texts text[] DEFAULT NULL,
    replacement text DEFAULT '***REMOVED***', dry_run boolean DEFAULT false, bypass_rules boolean DEFAULT false,
    move_holds boolean DEFAULT false, reason text DEFAULT NULL)
  RETURNS TABLE (kind text, name text, old_oid text, new_oid text)
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_erase IS 'Rewrites all history without some paths, blobs or text, prunes the old, and lists what changed.';

CREATE FUNCTION branchly_erasures(repo text)
  RETURNS TABLE (id uuid, at timestamptz, actor text, reason text, commits bigint, blobs bigint, lifted_at timestamptz)
  LANGUAGE c STABLE ROWS 1 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_erasures IS 'Lists a repository''s erasures, oldest first.';

CREATE FUNCTION branchly_lift_erasure(repo text, id uuid) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_lift_erasure IS 'Lets what an erasure took out be stored again. Its record stays.';
