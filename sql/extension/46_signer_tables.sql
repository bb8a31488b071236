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
