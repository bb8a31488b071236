CREATE FUNCTION branchly_add_signer(
    scope text, email text, public_key text, valid_from timestamptz DEFAULT NULL, valid_until timestamptz DEFAULT NULL)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_add_signer IS 'Lists an SSH or OpenPGP public key for an email, and returns its fingerprint.';

CREATE FUNCTION branchly_revoke_signer(scope text, key text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_revoke_signer IS 'Stops trusting all that a key has signed or will sign, whatever its date.';

CREATE FUNCTION branchly_remove_signer(scope text, key text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_remove_signer IS 'Takes a key off the list, with its revocation.';

CREATE FUNCTION branchly_signers(scope text)
  RETURNS TABLE (email text, key text, valid_from timestamptz, valid_until timestamptz, revoked_at timestamptz, public_key text)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_signers IS 'Lists the signers of a tenant, or those that a repository has beside them.';

CREATE FUNCTION branchly_verify(
    repo text, rev text DEFAULT 'HEAD', OUT status text, OUT signer text, OUT key text, OUT format text, OUT oid text)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_verify IS 'Checks the signature of a commit or an annotated tag against the signers.';

CREATE FUNCTION branchly_signing_payload(repo text, oid text, branch text DEFAULT NULL) RETURNS bytea
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_signing_payload IS 'Gives the bytes to sign for what for_signing made, or NULL if the branch has that commit already.';

CREATE FUNCTION branchly_sign(repo text, oid text, signature text, branch text DEFAULT NULL, force boolean DEFAULT false)
  RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_sign IS 'Adds its signature to what for_signing made, moves the branch or places the tag, and returns the new id.';
