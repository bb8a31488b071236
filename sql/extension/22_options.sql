-- Apart from branchly.repos, which applications read with SELECT *.
CREATE TABLE branchly.options (
  repo_id uuid NOT NULL,
  name text COLLATE "C" NOT NULL,
  value text NOT NULL,
  PRIMARY KEY (repo_id, name)
);
COMMENT ON TABLE branchly.options IS 'The settings of a repository that have no column in branchly.repos.';
