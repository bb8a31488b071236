-- What pages.test.js browses.
CREATE EXTENSION branchly;

-- More of everything than fits on a page.
SELECT branchly_create_repo('acme/project', 'A generated history', object_format => 'sha1');
DO $$
DECLARE
  repo CONSTANT text := 'acme/project';
  day CONSTANT timestamptz := now();
BEGIN
  PERFORM branchly_commit(repo, 'Start', jsonb_object_agg('many/' || n, E'return\n'), at => day) FROM generate_series(1, 230) n;
  FOR n IN 1..24 LOOP
    PERFORM branchly_branch(repo, 'topic/' || n);
    PERFORM branchly_commit(repo, 'Side ' || n, jsonb_build_object('many/' || n, E'changed\n', 'new/' || n, n::text),
                            branch => 'topic/' || n, at => day + n * interval '1 hour');
    PERFORM branchly_commit(repo, 'Edit ' || n, jsonb_build_object('long.c', string_agg(
      format(E'return %s; // %s\n', line, CASE WHEN line % 50 < n THEN 'new' END), '')), at => day + (n + 0.3) * interval '1 hour')
    FROM generate_series(1, 1200) line;
    PERFORM branchly_merge(repo, 'topic/' || n, at => day + (n + 0.6) * interval '1 hour');
  END LOOP;
END $$;

-- Markup wherever a user can put text.
CREATE TABLE markup AS SELECT $$"'><img src=x onerror=alert(1)><b id=injected>{{title}}&amp;%2F#$$ AS text;
SELECT branchly_create_repo('acme/markup', text, object_format => 'sha1') FROM markup;
SELECT branchly_commit('acme/markup', text || E'\n\n</pre><script>alert(1)</script>', jsonb_build_object(
  text || '/' || text || '.json', jsonb_build_object(text, 'before', 'same', 1)::text,
  'page.html', '<script>document.title = "ran"; alert(1)</script><b id=injected>',
  'picture.svg', '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"><script>alert(1)</script><circle r="30"/></svg>',
  'javascript:alert(1)', repeat('wide ', 1000),
  E'\u202Eright to left', '',
  'large.bin', branchly_write_lfs('acme/markup', '\x000102')), author => '"''&amp;{{title}} <"''&@example.com>') FROM markup;
SELECT branchly_branch('acme/markup', 'a<b>"''#%/c'), branchly_tag('acme/markup', '<i>&"') FROM markup;
SELECT branchly_commit('acme/markup', text, jsonb_build_array(
  jsonb_build_object('path', text || '/' || text || '.json', 'content', jsonb_build_object(text, text, 'same', 1)::text),
  jsonb_build_object('path', '"not \377 text"', 'base64', '/zxiIGlkPWluamVjdGVkPgo='),
  jsonb_build_object('path', 'link', 'content', text, 'symlink', true),
  jsonb_build_object('path', 'module', 'submodule', repeat('1', 40)),
  jsonb_build_object('path', 'moved.html', 'move_from', 'page.html'))) FROM markup;
SELECT branchly_create_repo('acme/empty', initial_commit => false);
