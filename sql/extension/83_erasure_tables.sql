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
