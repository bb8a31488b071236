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
    roles text[] DEFAULT NULL, tokens text[] DEFAULT NULL, paths text[] DEFAULT NULL,
    require_signed boolean DEFAULT false) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_protect IS 'Sets the rule for the refs that match a pattern: by default, no rewriting and no deletion.';

CREATE FUNCTION branchly_unprotect(repo text, pattern text) RETURNS void
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_unprotect IS 'Removes a rule.';

CREATE FUNCTION branchly_rules(repo text)
  RETURNS TABLE (pattern text, allow_force boolean, allow_delete boolean, roles text[], tokens text[], paths text[])
  LANGUAGE c STABLE ROWS 3 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_rules IS 'Lists a repository''s rules.';
