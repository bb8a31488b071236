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
