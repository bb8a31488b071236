-- Calls every function that the catalog marks as only reading, with a sample for each required argument.
-- A row holds a digest of the answer, or the SQLSTATE if it gave none. A new argument name needs a sample here.
CREATE FUNCTION try_every_read(OUT name text, OUT outcome text) RETURNS SETOF record LANGUAGE plpgsql AS $$
DECLARE
  samples CONSTANT jsonb := jsonb_build_object(
    'repo', 'acme/site', 'scope', 'acme', 'path', 'app.json', 'name', 'v1', 'pattern', 'debug', 'rev', 'main',
    'base', 'main', 'head', 'draft', 'source', 'draft', 'a', 'main', 'b', 'draft', 'service', 'git-upload-pack',
    'topic', 'docs', 'spec', 'docs', 'oid', branchly_resolve('acme/site'), 'request', E'0014command=ls-refs\n0000');
  lfs_samples CONSTANT jsonb := jsonb_build_object('oid', (SELECT min(oid) FROM branchly_lfs_objects('acme/site')));
  arguments text;
  is_about_content boolean;
BEGIN
  FOR name, is_about_content, arguments IN
    SELECT proname, proargnames[1] IN ('repo', 'scope'), (
      SELECT string_agg(quote_nullable(coalesce(CASE WHEN proname ~ '_lfs_' THEN lfs_samples ->> argument END,
                                                samples ->> argument)), ', ' ORDER BY number)
      -- A preview needs something to preview.
      FROM unnest(proargnames[:greatest(pronargs - pronargdefaults, array_position(proargnames, 'source'))])
        WITH ORDINALITY AS required (argument, number))
    FROM pg_proc WHERE proname LIKE 'branchly\_%' AND provolatile <> 'v' ORDER BY proname
  LOOP
    BEGIN
      EXECUTE format('SELECT md5(array_agg(answer::text)::text) FROM %I(%s) AS answer', name, arguments) INTO outcome;
      -- The others may describe the server that they run on.
      outcome := 'answered ' || CASE WHEN is_about_content THEN coalesce(outcome, '') ELSE '' END;
    EXCEPTION WHEN OTHERS THEN
      outcome := 'refused ' || SQLSTATE;
    END;
    RETURN NEXT;
  END LOOP;
END $$;
