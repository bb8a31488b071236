-- See src/api/catalog/role_type.cpp. It takes the comparisons of an oid.
CREATE TYPE branchly.role;
CREATE FUNCTION branchly.role_in(cstring) RETURNS branchly.role LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_role_in';
CREATE FUNCTION branchly.role_out(branchly.role) RETURNS cstring LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_role_out';
CREATE FUNCTION branchly.role_receive(internal) RETURNS branchly.role LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_role_receive';
CREATE FUNCTION branchly.role_send(branchly.role) RETURNS bytea LANGUAGE c STABLE STRICT AS 'MODULE_PATHNAME', 'branchly_role_send';
CREATE TYPE branchly.role (
  LIKE = oid, INPUT = branchly.role_in, OUTPUT = branchly.role_out, RECEIVE = branchly.role_receive, SEND = branchly.role_send);
COMMENT ON TYPE branchly.role IS 'A role that is copied by its name, in text and in binary form alike.';
CREATE CAST (branchly.role AS oid) WITHOUT FUNCTION AS IMPLICIT;
CREATE CAST (regrole AS branchly.role) WITHOUT FUNCTION;

CREATE FUNCTION branchly.settle_role() RETURNS trigger LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_settle_role';

-- Each regrole gets a twin of that type, which a trigger fills in, and believes when a row comes with it. Replication
-- finds a row by the twin, too.
DO $$
DECLARE
  each_table regclass;
  table_name name;
  role_column name;
  key_columns text;
BEGIN
  FOR each_table, table_name, role_column IN
    SELECT attrelid, relname, attname FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
    WHERE relnamespace = 'branchly'::regnamespace AND relkind = 'r' AND atttypid = 'regrole'::regtype
  LOOP
    EXECUTE format('ALTER TABLE %s ADD role_by_name branchly.role', each_table);
    -- As a rewrite, this fires no trigger and is not published.
    EXECUTE format('ALTER TABLE %s ALTER role_by_name TYPE branchly.role USING %I::branchly.role, ALTER role_by_name SET NOT NULL',
                   each_table, role_column);
    EXECUTE format('CREATE TRIGGER branchly_settle_role BEFORE INSERT OR UPDATE ON %s FOR EACH ROW
                      EXECUTE FUNCTION branchly.settle_role(%L)', each_table, role_column);
    EXECUTE format('ALTER TABLE %s ENABLE ALWAYS TRIGGER branchly_settle_role', each_table);

    SELECT string_agg(CASE attname WHEN role_column THEN 'role_by_name' ELSE quote_ident(attname) END, ', ' ORDER BY place)
    INTO key_columns
    FROM pg_index, unnest(indkey::smallint[]) WITH ORDINALITY AS key (number, place), pg_attribute
    WHERE indrelid = each_table AND indisprimary AND (attrelid, attnum) = (each_table, number);
    CONTINUE WHEN key_columns NOT LIKE '%role_by_name%';
    EXECUTE format('CREATE UNIQUE INDEX %I ON %s (%s)', table_name || '_by_role_name', each_table, key_columns);
    EXECUTE format('ALTER TABLE %s REPLICA IDENTITY USING INDEX %I', each_table, table_name || '_by_role_name');
  END LOOP;
END $$;

CREATE FUNCTION branchly.adopt_change() RETURNS trigger LANGUAGE c AS 'MODULE_PATHNAME', 'branchly_adopt_change';
CREATE TRIGGER branchly_adopt_change BEFORE INSERT OR UPDATE ON branchly.changes FOR EACH ROW EXECUTE FUNCTION branchly.adopt_change();
ALTER TABLE branchly.changes ENABLE REPLICA TRIGGER branchly_adopt_change;
