-- Bad input and limits: the SQLSTATE, a DETAIL in JSON, and nothing changed.
\pset format unaligned
\pset tuples_only on
SET branchly.tenant = 'errors';
SET branchly.author = 'Test Author <author@example.com>';
CREATE FUNCTION pg_temp.try(call text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  detail text;
BEGIN
  EXECUTE 'SELECT branchly_' || call;
  RETURN 'ACCEPTED';
EXCEPTION WHEN OTHERS THEN
  GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
  RETURN SQLSTATE || ' ' || SQLERRM || CASE jsonb_typeof(nullif(detail, '')::jsonb) WHEN 'object' THEN '' ELSE ' (NO DETAIL)' END;
END $$;
CREATE TEMP VIEW state AS SELECT (SELECT array_agg((repo, updated_at, size_bytes)) FROM branchly_repos())::text,
  (SELECT count(*) FROM branchly.objects) AS objects, (SELECT count(*) FROM branchly.pages) AS pages,
  (SELECT array_agg((name, oid)) FROM branchly_refs('r'))::text AS refs, (SELECT count(*) FROM branchly.reflog) AS reflog;
SELECT branchly_create_repo(name, object_format => 'sha1', initial_commit => false) FROM unnest('{r,big}'::text[]) AS name;
SELECT branchly_commit('r', 'Start', '[{"path": "dir/file", "content": "text"}, {"path": "bin", "base64": "/w=="}]', at => '2026-01-31 12:00Z');
SELECT branchly_commit('big', 'Start', jsonb_object_agg(n, repeat(md5(n::text), 9)), at => '2026-01-31 12:00Z') FROM generate_series(1, 200) AS n;
SELECT state::text AS before FROM state \gset

-- NULL in each required argument of each function. Any outcome but 22023 is listed.
SELECT proname, name, outcome
FROM pg_proc, unnest(proargnames[1:pronargs - pronargdefaults]) AS name,
     pg_temp.try(substr(proname, 10) || '(' || (
       SELECT string_agg(CASE WHEN other = name THEN 'NULL' ELSE quote_literal(CASE other
                WHEN 'repo' THEN 'r' WHEN 'permission' THEN 'read' WHEN 'tenant' THEN 'errors' WHEN 'role' THEN current_user::text
                WHEN 'scope' THEN 'errors' WHEN 'event' THEN 'after_update' WHEN 'confirm' THEN 'false' WHEN 'path' THEN 'bin'
                WHEN 'size' THEN '1' WHEN 'id' THEN gen_random_uuid()::text ELSE 'main' END) END, ', ' ORDER BY place)
       FROM unnest(proargnames[1:pronargs - pronargdefaults]) WITH ORDINALITY AS argument(other, place)) || ')') AS outcome
WHERE proname LIKE 'branchly\_%' AND outcome NOT LIKE '22023%' ORDER BY 1, 2;

-- Names.
SELECT pg_temp.try(format('create_repo(%L)', name)) FROM unnest(ARRAY['', 'a b', 'errors/a/b', '/a', 'errors/..', repeat('x', 129)]) AS name;
SELECT pg_temp.try(format('branch(%L, %L)', 'r', name))
FROM unnest(ARRAY['', 'HEAD', '-x', 'a..b', 'a b', 'a~1', 'a.lock', '.a', 'a/', 'a//b', 'a@{1}', E'a\nb', '"a\000b"']) AS name;

-- Paths.
SELECT pg_temp.try(format('commit(%L, %L, %L)', 'r', 'm', jsonb_build_object(path, 'x')))
FROM unnest(ARRAY['', '/a', 'a/', 'a//b', '../a', 'a/./b', '.git', 'a/.GIT/config', 'git~1/x', '.git./x', '"a\000b"',
                  'dir', 'dir/file/below']) AS path;

-- Shapes of "files".
SELECT pg_temp.try(format('commit(%L, %L, %L)', 'r', 'm', files)) FROM (VALUES
  ('"text"'), ('7'), ('null'), ('{"a": 1}'), ('{"a": null}'), ('{"a": {}}'), ('{"a": "1", "a/b": "2"}'), ('["a"]'), ('[[]]'), ('[{}]'),
  ('[{"path": 1, "content": ""}]'), ('[{"path": "a"}]'), ('[{"path": "a", "content": "", "base64": ""}]'),
  ('[{"path": "a", "contents": ""}]'), ('[{"path": "a", "base64": "!"}]'), ('[{"path": "a", "oid": "12"}]'),
  ('[{"path": "a", "oid": "1111111111111111111111111111111111111111"}]'), ('[{"path": "a", "move_from": "absent"}]'),
  ('[{"path": "a", "content": "", "executable": "yes"}]'), ('[{"path": "a", "content": ""}, {"path": "a", "content": ""}]'),
  ('[{"path": ".gitmodules", "content": "x", "symlink": true}]')) AS shapes(files);

-- Other arguments.
SELECT pg_temp.try(call) FROM (VALUES
  ($$commit('r', 'm', delete => '{absent}')$$), ($$commit('r', 'm', delete => '{NULL}')$$), ($$commit('r', 'm', delete => '{""}')$$),
  ($$commit('r', 'm', branch => 'absent')$$), ($$commit('r', 'm', author => E'A <a>\nparent x')$$), ($$commit('r', 'm', author => '<a>')$$),
  ($$commit('r', 'm', at => 'infinity')$$), ($$commit('r', 'm', at => '-infinity')$$), ($$commit('r', 'm', at => '1969-01-01')$$),
  ($$read('r', 'dir')$$), ($$read('r', 'absent')$$), ($$read('r', 'bin', rev => 'absent', missing_ok => true)$$),
  ($$read_text('r', 'bin')$$), ($$read_json('r', 'dir/file')$$), ($$log('r', max_count => -1)$$),
  ($$create_repo('new', object_format => 'md5')$$), ($$merge('r', 'main', ff => 'maybe')$$), ($$branch('r', 'b', start => 'main^{tree}')$$),
  ($$update_ref('r', 'main', NULL, NULL)$$), ($$update_ref('r', 'refs/x', repeat('1', 40), NULL)$$),
  ($$delete_tag('r', 'absent')$$), ($$pack('r', want => '{absent}')$$), ($$bundle('r', want => '{}')$$),
  ($$grant('no such role', 'errors', 'read')$$), ($$grant(current_user, 'errors', 'all')$$)) AS calls(call);

-- A pack or bundle that is cut short, altered or extended anywhere.
CREATE TEMP TABLE sent AS VALUES ('unpack', branchly_pack('big')), ('unbundle', branchly_bundle('big'));
SELECT left(pg_temp.try(format('%s(%L, %L)', call, 'r', broken)), 5) AS sqlstate, count(*) > 300 AS many
FROM sent AS sent(call, bytes), generate_series(0, length(bytes) - 1, 97) AS at,
     unnest(ARRAY[substr(bytes, 1, at), set_byte(bytes, at, get_byte(bytes, at) # 128), bytes || substr(bytes, 1, at + 1)]) AS broken
GROUP BY 1;

-- Limits, lowered.
CREATE FUNCTION pg_temp.try_under(setting text, value text, call text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  usual text = current_setting(setting);
  outcome text;
BEGIN
  PERFORM set_config(setting, value, true);
  outcome = pg_temp.try(call);
  PERFORM set_config(setting, usual, true);
  -- Some sizes depend on the compressor's version.
  RETURN regexp_replace(outcome, 'is \d{5,}', 'is N');
END $$;
SELECT pg_temp.try_under('branchly.' || setting, value, call) FROM (VALUES
  ('max_object_size', '1kB', $$write_blob('r', repeat('x', 1025)::bytea)$$),
  ('max_object_size', '1kB', $$unpack('r', column2) FROM sent WHERE column1 = 'unpack'$$),
  ('max_commit_files', '1', $$commit('r', 'm', '{"a": ""}', delete => '{bin}')$$),
  ('max_tree_depth', '2', $$commit('r', 'm', '{"a/b/c/d": ""}')$$),
  ('max_tree_paths', '3', $$commit('r', 'm', '{"a": ""}')$$),
  ('max_push_size', '1kB', $$unpack('r', branchly_pack('big'))$$),
  ('max_unpacked_size', '10kB', $$unpack('r', branchly_pack('big'))$$),
  ('max_repo_size', '1kB', $$commit('r', 'm', jsonb_build_object('a', repeat('x', 2000)))$$),
  ('max_repo_size', '1kB', $$unpack('r', branchly_pack('big'))$$)) AS limits(setting, value, call);
SET branchly.max_commit_files = 1;
SELECT branchly_commit('r', 'm', '{"a": "", "b": ""}');
RESET branchly.max_commit_files;

-- A read-only transaction reads, and does not write.
BEGIN READ ONLY;
SELECT branchly_read_text('r', 'dir/file'), length(branchly_bundle('r')) > 0, pg_current_xact_id_if_assigned() IS NULL;
SELECT DISTINCT left(pg_temp.try(call), 5) FROM (VALUES
  ($$commit('r', 'm', '{"a": ""}')$$), ($$create_repo('new')$$), ($$delete_repo('r', true)$$), ($$alter_repo('r', name => 'q')$$),
  ($$tag('r', 'v1')$$), ($$write_blob('r', '')$$), ($$grant(current_user, 'errors', 'read')$$)) AS calls(call);
COMMIT;

SELECT state::text = :'before' AS nothing_changed FROM state;
