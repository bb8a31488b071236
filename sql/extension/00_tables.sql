\echo Use "CREATE EXTENSION branchly" to load this file. \quit

-- The library reads columns by position: add new ones at the end. Fixed-width columns come first, so that
-- rows need no padding. Keys are random, and no row is checked against another table, so that a dump restores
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
