CREATE TABLE branchly.erasures (
  repo_id uuid NOT NULL,
  id uuid NOT NULL,
  at timestamptz NOT NULL,
  lifted_at timestamptz,
  commits bigint NOT NULL,
  blobs bigint NOT NULL,
  actor text NOT NULL,
  reason text,
  PRIMARY KEY (repo_id, id)
);
COMMENT ON TABLE branchly.erasures IS 'Who erased, when and why. It holds no path and no content.';

CREATE TABLE branchly.erased_objects (
  repo_id uuid NOT NULL,
  erasure uuid NOT NULL,
  oid bytea NOT NULL,
  PRIMARY KEY (repo_id, oid)
);
COMMENT ON TABLE branchly.erased_objects IS 'The ids of the commits, tags, blobs and large files that may not be stored again.';

-- See src/pg/updates/erasures.hpp.
CREATE TABLE branchly.inherited_erasures (
  repo_id uuid NOT NULL,
  erasure uuid NOT NULL,
  keeper uuid NOT NULL,
  PRIMARY KEY (repo_id, erasure)
);
CREATE INDEX inherited_erasures_by_keeper ON branchly.inherited_erasures (keeper, erasure);
COMMENT ON TABLE branchly.inherited_erasures IS 'The erasures that a fork enforces by the rows of erased_objects that another repository of its tenant keeps.';
