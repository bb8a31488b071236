-- The front server's map of tenants, and what its proxies share. Run it as a superuser, in a database that does
-- not have the extension. Then add the shards, and run proxies.sql.
BEGIN;
CREATE EXTENSION IF NOT EXISTS plproxy;
CREATE SCHEMA branchly_proxy;
GRANT USAGE ON SCHEMA branchly_proxy TO PUBLIC;

-- Each is a foreign server of the same name. The first holds every tenant that was not placed elsewhere.
CREATE TABLE branchly_proxy.shards (name text PRIMARY KEY, number integer GENERATED ALWAYS AS IDENTITY);
CREATE TABLE branchly_proxy.tenants (
  tenant text PRIMARY KEY, shard text NOT NULL REFERENCES branchly_proxy.shards, frozen boolean NOT NULL);
CREATE INDEX ON branchly_proxy.tenants (tenant) WHERE frozen;

-- The settings that travel with each call. Add those that your policies and hooks read.
CREATE TABLE branchly_proxy.settings (name text PRIMARY KEY);
INSERT INTO branchly_proxy.settings VALUES
  ('branchly.tenant'), ('branchly.author'), ('branchly.actor'), ('branchly.token'), ('branchly.default_object_format'),
  ('branchly.traceparent'), ('TimeZone'), ('DateStyle'), ('IntervalStyle');
GRANT SELECT ON branchly_proxy.shards, branchly_proxy.settings TO PUBLIC;

-- Leave `user` out of the connection string: each role then reaches the shard under its own name.
CREATE FUNCTION branchly_proxy.add_shard(name text, conninfo text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE SERVER %1$I FOREIGN DATA WRAPPER plproxy OPTIONS (p0 %2$L);
                  CREATE USER MAPPING FOR PUBLIC SERVER %1$I;
                  GRANT USAGE ON FOREIGN SERVER %1$I TO PUBLIC', name, conninfo);
  INSERT INTO branchly_proxy.shards VALUES (name);
END $$;

-- Says where a tenant is, once its writes under way have ended. A frozen tenant can only be read.
CREATE FUNCTION branchly_proxy.place(tenant text, shard text, frozen boolean DEFAULT false) RETURNS void
LANGUAGE sql AS $$
  SELECT pg_advisory_xact_lock(hashtext('branchly_proxy'), hashtext(key)) FROM unnest(ARRAY['*', $1]) AS key;
  INSERT INTO branchly_proxy.tenants VALUES ($1, $2, $3) ON CONFLICT (tenant) DO UPDATE SET shard = $2, frozen = $3;
$$;
REVOKE EXECUTE ON FUNCTION branchly_proxy.add_shard, branchly_proxy.place FROM PUBLIC;

CREATE FUNCTION branchly_proxy.current_tenant() RETURNS text LANGUAGE sql STABLE
RETURN nullif(current_setting('branchly.tenant', true), '');

CREATE FUNCTION branchly_proxy.tenant_of(repo text) RETURNS text LANGUAGE sql STABLE
RETURN CASE WHEN strpos(repo, '/') > 0 THEN split_part(repo, '/', 1) ELSE branchly_proxy.current_tenant() END;

CREATE FUNCTION branchly_proxy.required_tenant() RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
  IF branchly_proxy.current_tenant() IS NULL THEN
    RAISE invalid_parameter_value USING MESSAGE = 'this function answers for one shard, and no tenant says which',
      HINT = 'Set branchly.tenant, or call it on the shard.';
  END IF;
  RETURN branchly_proxy.current_tenant();
END $$;

-- Keeps a tenant where it is until the transaction ends, or with `*` every tenant.
CREATE FUNCTION branchly_proxy.begin_write(tenant text) RETURNS void
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  -- An older snapshot could send the write to a shard that the tenant has left.
  IF current_setting('transaction_isolation') <> 'read committed' THEN
    RAISE feature_not_supported USING MESSAGE = 'writes through the front server need READ COMMITTED',
      HINT = 'Each call is a transaction of its own. For a longer one, connect to the shard.';
  END IF;
  PERFORM pg_advisory_xact_lock_shared(hashtext('branchly_proxy'), hashtext(tenant));
  IF EXISTS (SELECT FROM branchly_proxy.tenants AS t WHERE frozen AND $1 IN (t.tenant, '*')) THEN
    RAISE lock_not_available USING MESSAGE = 'a tenant is being moved', HINT = 'Try again shortly.';
  END IF;
END $$;

CREATE FUNCTION branchly_proxy.shard_of(tenant text, writes boolean DEFAULT false) RETURNS text
LANGUAGE plpgsql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF writes THEN PERFORM branchly_proxy.begin_write(tenant); END IF;
  RETURN coalesce((SELECT shard FROM branchly_proxy.tenants AS t WHERE t.tenant = $1),
                  (SELECT name FROM branchly_proxy.shards ORDER BY number LIMIT 1));
END $$;

-- The tenant's shard, or all of them for no tenant or for `*`.
CREATE FUNCTION branchly_proxy.shards_of(tenant text, writes boolean) RETURNS text[] LANGUAGE plpgsql AS $$
BEGIN
  IF tenant <> '*' THEN RETURN ARRAY[branchly_proxy.shard_of(tenant, writes)]; END IF;
  -- Otherwise a copy under way could bring back a token that is being revoked.
  IF writes THEN PERFORM branchly_proxy.begin_write('*'); END IF;
  RETURN ARRAY(SELECT name FROM branchly_proxy.shards ORDER BY number);
END $$;

-- Passes on the name of a call's second repository, which must belong on the shard of the first.
CREATE FUNCTION branchly_proxy.beside(shard text, repo text) RETURNS text LANGUAGE plpgsql STRICT AS $$
BEGIN
  IF branchly_proxy.tenant_of(repo) IS NOT NULL
      AND branchly_proxy.shard_of(branchly_proxy.tenant_of(repo), true) <> shard THEN
    RAISE feature_not_supported USING MESSAGE = format('repository "%s" belongs on another shard', repo),
      HINT = 'Copy the history with branchly_bundle and branchly_unbundle.';
  END IF;
  RETURN repo;
END $$;

CREATE FUNCTION branchly_proxy.session_settings() RETURNS jsonb LANGUAGE sql STABLE
RETURN (SELECT jsonb_object_agg(name, value) FROM branchly_proxy.settings, current_setting(name, true) AS value
        WHERE value <> '');

-- Raises a shard's error without the words that PL/Proxy adds, so that DETAIL is JSON again.
CREATE FUNCTION branchly_proxy.raise_again(code text, message text, detail text, hint text) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  -- Its own failures, which have no code, are those of the connection.
  IF code = 'XX000' AND message LIKE 'PL/Proxy function %' THEN code := '08006'; END IF;
  message := regexp_replace(message, '^branchly_remote\.\S+ \[[^]]*\] REMOTE \S+ ', '');
  detail := regexp_replace(detail, '^Remote detail: ', '');
  hint := regexp_replace(hint, '^Remote hint: ', '');
  CASE
    WHEN detail <> '' AND hint <> '' THEN RAISE USING ERRCODE = code, MESSAGE = message, DETAIL = detail, HINT = hint;
    WHEN detail <> '' THEN RAISE USING ERRCODE = code, MESSAGE = message, DETAIL = detail;
    WHEN hint <> '' THEN RAISE USING ERRCODE = code, MESSAGE = message, HINT = hint;
    ELSE RAISE USING ERRCODE = code, MESSAGE = message;
  END CASE;
END $$;

-- A shard forgets fed chunks when the call ends, so they wait here and travel with the call that uses them.
CREATE FUNCTION branchly_proxy.keep_chunk(repo text, chunk bytea) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  -- They cross as one value, of which each server holds several copies.
  maximum CONSTANT bigint := 128 * 1024 * 1024;
  waiting record;
  size bigint;
BEGIN
  IF to_regclass('pg_temp.branchly_chunks') IS NULL THEN
    IF chunk = '' THEN RETURN 0; END IF;
    CREATE TEMPORARY TABLE branchly_chunks (repo text, ends_at bigint, chunk bytea) ON COMMIT DROP;
    ALTER TABLE pg_temp.branchly_chunks ALTER chunk SET STORAGE EXTERNAL;
  END IF;
  SELECT c.repo, c.ends_at INTO waiting FROM pg_temp.branchly_chunks AS c ORDER BY c.ends_at DESC LIMIT 1;
  IF waiting.repo <> repo THEN
    RAISE invalid_parameter_value USING MESSAGE = 'chunks are already being fed to another repository';
  END IF;
  size := coalesce(waiting.ends_at, 0) + length(chunk);
  IF size > maximum THEN
    RAISE program_limit_exceeded USING
      MESSAGE = format('a push through the front server is %s bytes or more; the maximum is %s', size, maximum),
      HINT = 'Push fewer commits at a time, or to a gateway on the shard.';
  END IF;
  INSERT INTO pg_temp.branchly_chunks VALUES (repo, size, chunk);
  RETURN size;
END $$;

CREATE FUNCTION branchly_proxy.after_chunks(repo text, last bytea) RETURNS bytea LANGUAGE plpgsql AS $$
BEGIN
  IF last IS NULL OR to_regclass('pg_temp.branchly_chunks') IS NULL THEN RETURN last; END IF;
  PERFORM branchly_proxy.keep_chunk(repo, last);
  SELECT string_agg(chunk, '' ORDER BY ends_at) INTO last FROM pg_temp.branchly_chunks;
  DROP TABLE pg_temp.branchly_chunks;
  RETURN last;
END $$;

-- PL/Proxy takes a cluster's name from a function, and not from an argument.
CREATE FUNCTION branchly_proxy.named(shard text) RETURNS text LANGUAGE sql IMMUTABLE RETURN shard;

CREATE FUNCTION branchly_proxy.catalog(text) RETURNS SETOF jsonb LANGUAGE plproxy AS $$
  CLUSTER branchly_proxy.named($1); RUN ON 0; SELECT to_jsonb(f) FROM branchly_shard.functions AS f;
$$;
COMMIT;
