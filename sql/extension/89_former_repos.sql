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
