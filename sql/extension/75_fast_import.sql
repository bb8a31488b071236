CREATE FUNCTION branchly_fast_import(
    repo text, stream bytea, force boolean DEFAULT false, object_format text DEFAULT NULL) RETURNS bigint
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_fast_import IS 'Stores the history in a fast-import stream, sets its refs, and returns how many refs it names.';
