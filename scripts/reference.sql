-- Prints docs/reference.md from the catalog of a database that has the extension: make reference.
\set QUIET on
\pset format unaligned
\pset tuples_only on
SELECT FROM branchly_repos() \g /dev/null

\qecho '# Reference'
\qecho
\qecho 'Every function, setting and error. `make reference` writes this page from the catalog, and a test holds it there.'
\qecho
\qecho '## Conventions'
\qecho
\qecho '- `repo` is `tenant/name`, or `name` while `branchly.tenant` is set. A `scope` is a tenant, or `tenant/name`.'
\qecho '- Pass optional arguments by name. NULL means "not given"; a branch or target is then the default branch.'
\qecho '- Ids are lowercase hex. A function that moves a ref returns the id that it now holds.'
\qecho '- `rev`, and any other argument that names a commit, takes the [revision syntax](refs.md).'
\qecho '- A function marked *reads* writes no table, so it runs in a read-only transaction and on a replica.'
\qecho
-- A function belongs to the first topic that matches its name. A test fails if one has none.
CREATE TEMPORARY VIEW topics (place, title, guide, names) AS VALUES
  (1, 'Repositories', 'repositories.md', '.*_repo|repos|options'),
  (2, 'Forks', 'forks.md', 'fork'),
  (3, 'Files and commits', 'files.md', 'commit|restore|write_(blob|text)|read|read_(text|stream)|files|object|archive.*'),
  (4, 'Large files', 'large-files.md', '.*lfs.*|.*lock_file|file_locks'),
  (5, 'Patches', 'patches.md', 'apply'),
  (6, 'Data files', 'data-files.md', '.*json.*'),
  (7, 'Branches and tags', 'refs.md', '.*branch(es)?|(delete_)?tags?|refs|update_ref|reflog|resolve'),
  (8, 'Notes', 'notes.md', '.*notes?'),
  (9, 'History and search', 'history.md', 'log|get_commit|last_commits|merge_base|ahead_behind|grep'),
  (10, 'Diffs', 'diff.md', 'diff.*|patch'),
  (11, 'Blame', 'blame.md', 'blame'),
  (12, 'Merging', 'merging.md', 'merge|preview|conflicts|cherry_pick|revert|rebase'),
  (13, 'Serving Git', 'git-access.md', 'advertise|(upload|receive)_pack|.*tokens?'),
  (14, 'Importing', 'importing.md', 'unpack|unbundle|feed|fast_import'),
  (15, 'Exporting', 'exporting.md', '(pack|bundle).*'),
  (16, 'Remotes', 'remotes.md', '.*remotes?'),
  (17, 'Rules and hooks', 'rules-and-hooks.md', '.*protect|rules|.*hooks?|push_options'),
  (18, 'The change feed', 'change-feed.md', 'changes'),
  (19, 'Files as rows', 'files-as-rows.md', 'changed_files'),
  (20, 'Foreign keys', 'foreign-keys.md', 'keep_commit'),
  (21, 'Lineage', 'lineage.md', 'ref_metadata'),
  (22, 'Versioned tags', 'versioned-tags.md', '.*tag.*'),
  (23, 'Patch stacks', 'patch-stacks.md', 'topic.*'),
  (24, 'Access', 'security.md', 'grant|revoke|.*_(administrator|policy)'),
  (25, 'Maintenance', 'maintenance.md', 'gc|fsck|set_quota|usage'),
  (26, 'Signatures', 'signatures.md', '.*sign.*|verify'),
  (27, 'Erasure', 'erasure.md', '.*eras.*'),
  (28, 'Metrics', 'observability.md', 'metrics.*');
CREATE TEMPORARY VIEW functions AS
SELECT pg_proc.*, topic.*
FROM pg_proc, LATERAL (SELECT * FROM topics WHERE proname ~ format('^branchly_(%s)$', names) ORDER BY place LIMIT 1) AS topic;

\qecho '| Topic | Functions, without `branchly_` |'
\qecho '|---|---|'
SELECT format('| [%s](#%s) | %s |', title, replace(lower(title), ' ', '-'),
              string_agg(format('[%s](#%s)', substr(proname, 10), proname), ', ' ORDER BY proname COLLATE "C"))
FROM (SELECT DISTINCT place, title, proname FROM functions) AS names GROUP BY place, title ORDER BY place;

SELECT CASE WHEN title = lag(title) OVER in_order THEN '' ELSE format(E'\n## %s\n', title) END ||
       CASE WHEN proname = lag(proname) OVER in_order THEN '' ELSE format(E'\n### %s\n', proname) END ||
       format(E'\n%s%s [Guide](%s)\n\n```\n%s(%s)\n  -> %s\n```', obj_description(oid, 'pg_proc'),
              CASE provolatile WHEN 'v' THEN '' ELSE ' *Reads.*' END, guide, proname,
              regexp_replace(replace(coalesce(inputs, ''), ' DEFAULT ', ' = '), '(.{80,}?,) ', E'\\1\n    ', 'g'),
              regexp_replace(CASE WHEN outputs IS NULL THEN result WHEN proretset THEN 'rows of ' || outputs ELSE 'one row of ' || outputs END,
                             '(.{80,}?,) ', E'\\1\n     ', 'g'))
FROM functions,
     replace(pg_get_function_result(oid), 'timestamp with time zone', 'timestamptz') AS result,
     LATERAL (
       SELECT string_agg(argument || coalesce(' DEFAULT ' || regexp_replace(pg_get_function_arg_default(oid, place::int), '::[a-z ]+(\[\])?$', ''), ''),
                         ', ' ORDER BY place) FILTER (WHERE coalesce(mode, 'i') = 'i') AS inputs,
              string_agg(argument, ', ' ORDER BY place) FILTER (WHERE mode <> 'i') AS outputs
       FROM unnest(proargnames, coalesce(proallargtypes, proargtypes::oid[]), proargmodes) WITH ORDINALITY AS listed(name, type, mode, place),
            concat(name, ' ', replace(format_type(type, NULL), 'timestamp with time zone', 'timestamptz')) AS argument) AS arguments
WINDOW in_order AS (ORDER BY place, proname COLLATE "C", inputs COLLATE "C" DESC)
ORDER BY place, proname COLLATE "C", inputs COLLATE "C" DESC;

\qecho
\qecho '## Settings'
\qecho
\qecho '| Setting | Default | Set by | Meaning |'
\qecho '|---|---|---|---|'
SELECT format('| `%s` | %s | %s | %s |', name, CASE WHEN boot_val = '' THEN '' ELSE '`' || current_setting(name) || '`' END,
              CASE context WHEN 'user' THEN 'anyone' WHEN 'superuser' THEN 'a superuser' ELSE 'the configuration file' END, short_desc)
FROM pg_settings WHERE name LIKE 'branchly.%' ORDER BY name COLLATE "C";
\qecho
\qecho '`branchly.token` holds the secret that `branchly_use_token` sets, and is left out of `pg_settings`.'
\qecho
\qecho '## Errors'
\qecho
\qecho 'A call that fails changes nothing. `DETAIL` is a JSON object with the facts, such as `repo`, `ref`, `expected`,'
\qecho '`actual`, `limit` and `conflicts`. `HINT` says what to do.'
\qecho
\qecho '| SQLSTATE | Meaning |'
\qecho '|---|---|'
\qecho '| `22023` | Invalid input, a malformed pack included |'
\qecho '| `42704` | Repository, revision, file or other thing not found |'
\qecho '| `42710` | It exists already |'
\qecho '| `42501` | Not permitted |'
\qecho '| `54000` | Past a limit or a quota |'
\qecho '| `0A000` | Not supported, such as a repository of a newer format |'
\qecho '| `VC001` | A ref or a file is not as the caller expected |'
\qecho '| `VC002` | A merge conflicts, or a patch does not apply |'
\qecho '| `VC003` | Refused by a ref rule or a hook, or the repository is archived |'
\qecho '| `23503` | A column with `branchly_keep_commit` names no commit |'
\qecho '| `24000` | A cursor over a pack or an archive outlived the savepoint in which it began |'
\qecho '| `XX001` | Stored data is damaged |'
\qecho
\qecho 'PostgreSQL''s own errors keep their codes. [Transactions](transactions.md) says which to retry.'
