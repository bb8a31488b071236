-- Gives the front server the extension's functions, in the current schema, from the first shard's catalog. Run it
-- as a superuser, and again after each update of the extension. Each function NAME becomes three:
--
--   NAME                     has the extension's own arguments, defaults and result
--   branchly_remote.NAME     picks the shards, and restores their errors
--   branchly_remote.NAME_on  is the PL/Proxy call to one shard
BEGIN;
SET LOCAL client_min_messages = warning;

DO $$
DECLARE
  old regprocedure;
BEGIN
  -- One by one, so that a view of yours stops this and is not dropped with them.
  FOR old IN
    SELECT oid FROM pg_proc WHERE pronamespace = to_regnamespace(quote_ident(current_schema))
      AND proname IN (SELECT proname FROM pg_proc WHERE pronamespace = to_regnamespace('branchly_remote'))
  LOOP
    EXECUTE format('DROP FUNCTION %s', old);
  END LOOP;
END $$;
DROP SCHEMA IF EXISTS branchly_remote CASCADE;
CREATE SCHEMA branchly_remote;
GRANT USAGE ON SCHEMA branchly_remote TO PUBLIC;

-- One without arguments describes a server or a hook's call, and gets no proxy.
CREATE TEMPORARY TABLE functions ON COMMIT DROP AS
SELECT f.* FROM branchly_proxy.catalog(branchly_proxy.shard_of(NULL)) AS entry, jsonb_to_record(entry) AS f (
  home text, name text, arguments text, result text, input_names text[], input_types text[], outputs text,
  row_type text, returns_set boolean, writes boolean, comment text)
WHERE cardinality(f.input_types) > 0;

-- An expression for the shards that a call goes to. Only rows, or no result, can be gathered from several.
CREATE FUNCTION pg_temp.route(f functions) RETURNS text LANGUAGE sql AS $body$
  SELECT format(
    CASE WHEN f.input_names[1] <> 'repo' AND (f.returns_set OR f.row_type = 'void')
      THEN 'branchly_proxy.shards_of(%s, %L)' ELSE 'ARRAY[branchly_proxy.shard_of(%s, %L)]' END,
    CASE
      WHEN f.input_names[1] = 'repo' THEN 'branchly_proxy.tenant_of($1)'
      WHEN f.input_names[1] = 'scope' THEN $$coalesce(split_part($1, '/', 1), branchly_proxy.current_tenant())$$
      WHEN 'tenant' = ANY (f.input_names)
        THEN format('coalesce($%s, branchly_proxy.current_tenant())', array_position(f.input_names, 'tenant'))
      WHEN f.row_type = 'void' THEN 'NULL'
      ELSE 'branchly_proxy.required_tenant()'
    END, f.writes)
$body$;

DO $do$
DECLARE
  f functions;
  row_type text;
  inputs text;
  own text;
  sent text;
  received text;
BEGIN
  FOR f IN TABLE functions LOOP
    row_type := CASE f.row_type WHEN 'void' THEN 'text' ELSE f.row_type END;
    inputs := array_to_string(f.input_types, ', ') || coalesce(f.outputs, '');
    SELECT
      string_agg('$' || number, ', ' ORDER BY number),
      string_agg(format(CASE
        WHEN name LIKE '%\_repo' THEN 'branchly_proxy.beside(_shard, $%s)'
        WHEN f.writes AND type = 'bytea' AND (name NOT IN ('content', 'chunk', 'patch') OR f.name = 'branchly_write_lfs')
          THEN 'branchly_proxy.after_chunks($1, $%s)'
        ELSE '$%s' END, number), ', ' ORDER BY number),
      -- As part of an argument, the settings are sure to be in place before the function runs.
      string_agg(format(CASE number WHEN 1 THEN 'CASE WHEN branchly_shard.enter($2) THEN $%s END' ELSE '$%s' END,
                        number + 2), ', ' ORDER BY number)
    INTO own, sent, received
    FROM unnest(f.input_names, f.input_types) WITH ORDINALITY AS input (name, type, number);

    EXECUTE format(
      'CREATE FUNCTION branchly_remote.%I(text, jsonb, %s) RETURNS SETOF %s LANGUAGE plproxy AS %L',
      f.name || '_on', inputs, row_type,
      'CLUSTER branchly_proxy.named($1); RUN ON 0; ' || format(CASE f.row_type
        WHEN 'record' THEN 'SELECT * FROM %s.%I(%s);' WHEN 'void' THEN 'SELECT %s.%I(%s)::text;'
        ELSE 'SELECT %s.%I(%s);' END, f.home, f.name, received));

    -- Times cross as text. What is named by its id alone is on some of the shards, and missing from the others.
    EXECUTE format(
      'CREATE FUNCTION branchly_remote.%I(%s) RETURNS SETOF %s LANGUAGE plpgsql
       SET DateStyle = ISO SET IntervalStyle = postgres AS %L',
      f.name, inputs, row_type, format($$
        DECLARE
          _shards CONSTANT text[] := %s;
          _may_miss integer := CASE WHEN %L THEN cardinality(_shards) - 1 ELSE 0 END;
          _shard text;
          _detail text;
          _hint text;
        BEGIN
          FOREACH _shard IN ARRAY _shards LOOP
            BEGIN
              RETURN QUERY SELECT * FROM branchly_remote.%I(_shard, branchly_proxy.session_settings(), %s);
            EXCEPTION WHEN OTHERS THEN
              _may_miss := _may_miss - 1;
              CONTINUE WHEN SQLSTATE = '42704' AND _may_miss >= 0;
              GET STACKED DIAGNOSTICS _detail = PG_EXCEPTION_DETAIL, _hint = PG_EXCEPTION_HINT;
              PERFORM branchly_proxy.raise_again(SQLSTATE, SQLERRM, _detail, _hint);
            END;
          END LOOP;
        END $$, pg_temp.route(f), f.input_names[1] = 'id', f.name || '_on', sent));

    EXECUTE format(
      'CREATE FUNCTION %1$I(%2$s) RETURNS %3$s LANGUAGE sql %4$s AS %5$L; COMMENT ON FUNCTION %1$I(%7$s) IS %6$L',
      f.name, f.arguments, f.result, CASE WHEN f.writes THEN 'VOLATILE' ELSE 'STABLE' END,
      format('SELECT * FROM branchly_remote.%I(%s)', f.name, own), f.comment, array_to_string(f.input_types, ', '));
  END LOOP;
END $do$;

-- These two leave something for later calls, so they keep it on the front server.

CREATE OR REPLACE FUNCTION branchly_feed(repo text, chunk bytea, fast_import boolean DEFAULT false, lfs boolean DEFAULT false)
RETURNS bigint LANGUAGE sql AS $$
  -- The shard checks the arguments, and the right to write.
  SELECT branchly_remote.branchly_feed(repo, substr(chunk, 1, 0), fast_import, lfs);
  SELECT branchly_proxy.keep_chunk(repo, chunk);
$$;

CREATE OR REPLACE FUNCTION branchly_use_token(token text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
  shard text;
  failure text;
BEGIN
  -- As in the extension, a bad token leaves the caller with no rights.
  PERFORM set_config('branchly.token', coalesce(nullif(token, ''), 'none'), true);
  -- A token does not say whose it is. One shard's outage must not shut out the tenants of the others.
  FOREACH shard IN ARRAY branchly_proxy.shards_of(branchly_proxy.current_tenant(), false) LOOP
    BEGIN
      IF branchly_remote.branchly_use_token_on(shard, '{}', coalesce(token, '')) THEN RETURN true; END IF;
    EXCEPTION WHEN OTHERS THEN
      failure := SQLERRM;
    END;
  END LOOP;
  IF failure IS NOT NULL THEN RAISE connection_failure USING MESSAGE = failure; END IF;
  RETURN false;
END $$;

DROP FUNCTION pg_temp.route;
COMMIT;
