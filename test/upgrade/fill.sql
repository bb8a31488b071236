-- Stores rows in every table, and lists the questions whose answers an upgrade must not change.
-- The upgrade test runs the copy of this file that belongs to the version which it starts from.
CREATE EXTENSION branchly;
CREATE ROLE writer;
CREATE ROLE steward;

-- Each object format, with packed and loose objects.
DO $$
DECLARE
  format text;
  repo text;
BEGIN
  FOREACH format IN ARRAY '{sha256,sha1}'::text[] LOOP
    repo := branchly_create_repo('acme/' || format, 'Größe', object_format => format, json_merge => true);
    FOR n IN 1..20 LOOP
      PERFORM branchly_commit(repo, 'Step ' || n, jsonb_build_object(
        'lines.txt', (SELECT string_agg(md5(i::text), E'\n') FROM generate_series(1, n * 50) AS i),
        'config/app.json', jsonb_build_object('step', n)::text));
    END LOOP;
    PERFORM branchly_tag(repo, 'v1', message => 'The first release');
    PERFORM branchly_branch(repo, 'draft', 'main~3');
    PERFORM branchly_commit(repo, 'Add other kinds of file', branch => 'draft', files => '[
      {"path": "bytes.bin", "base64": "AP8A/w=="},
      {"path": "run", "content": "true\n", "executable": true},
      {"path": "link", "content": "run", "symlink": true}]');
    PERFORM branchly_merge(repo, 'draft');
    PERFORM branchly_versioned_tag(repo, 'reviewed');
  END LOOP;
END $$;
SELECT branchly_commit('acme/sha256', 'Add a large file', jsonb_build_object(
  'large.bin', branchly_write_lfs('acme/sha256', repeat('large', 5000)::bytea))), branchly_lock_file('acme/sha256', 'large.bin');
SELECT branchly_commit('acme/sha1', 'Add a secret', '{"secret": "hunter2 hunter2"}');
SELECT count(*) FROM branchly_erase('acme/sha1', '{secret}', reason => 'Leaked');
SELECT branchly_add_signer('acme', 'a@example.com', 'ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAB');
SELECT branchly_protect('acme/sha1', 'signed/*', require_signed => true);
SELECT branchly_gc(repo) FROM branchly_repos();
SELECT branchly_fork('acme/sha256', 'acme/fork'), branchly_fork('acme/sha1', 'acme/heir');
SELECT branchly_create_repo('globex/site');
SELECT branchly_delete_repo(branchly_create_repo('globex/gone'), true);
SELECT branchly_commit(repo, 'Stay loose', '{"loose.txt": "loose\n"}') FROM branchly_repos();

SELECT branchly_grant('writer', 'acme', 'write');
SELECT branchly_add_administrator('steward');
SELECT branchly_create_policy('no_forks', $$name NOT IN ('fork', 'heir')$$);
SELECT branchly_set_quota('acme', 1000000000);
SELECT branchly_protect('acme/sha256', 'refs/heads/main', roles => '{writer}');

CREATE TABLE secrets AS SELECT branchly_create_token('acme', 'read', name => 'kept') AS token;
CREATE TABLE hook_calls (repo text);
CREATE FUNCTION note_update(repo text, ref text, old_oid text, new_oid text) RETURNS void
  LANGUAGE sql AS 'INSERT INTO public.hook_calls VALUES (repo)';
SELECT branchly_add_hook('acme', 'after_update', 'note_update');

CREATE TABLE deployments (commit text);
CREATE TRIGGER keep AFTER INSERT OR UPDATE ON deployments FOR EACH ROW EXECUTE FUNCTION branchly_keep_commit('acme/sha1', commit);
INSERT INTO deployments SELECT branchly_resolve('acme/sha1');

SELECT branchly_add_remote('acme/sha1', 'origin', 'https://git.example.com/site.git');
SELECT count(pushed) FROM branchly.claim_syncs() AS job, branchly.sync_refs(job.repo, job.remote, job.lease, '') AS pushed;

-- Only a race leaves such a row.
INSERT INTO branchly.lfs_leftovers SELECT id, gen_random_uuid(), gen_random_uuid() FROM branchly.repos WHERE name = 'sha1';

CREATE TABLE questions (query text);
INSERT INTO questions
SELECT format('SELECT repo AS asked_of, answer.* FROM branchly_repos(), %s WITH ORDINALITY AS answer', call) FROM unnest(ARRAY[
  'branchly_refs(repo)', 'branchly_branches(repo)', 'branchly_tags(repo)', 'branchly_reflog(repo)',
  'branchly_versioned_tags(repo)', 'branchly_tag_history(repo, ''v1'')', 'branchly_ref_metadata(repo)',
  'branchly_log(repo)', 'branchly_files(repo, recursive => true, with_content => true)',
  'branchly_diff(repo, ''main~'', ''main'')', 'branchly_blame(repo, ''loose.txt'')', 'branchly_rules(repo)',
  'branchly_remotes(repo)', 'branchly_lfs_objects(repo)', 'branchly_file_locks(repo)', 'branchly_erasures(repo)',
  'branchly_options(repo)', 'branchly_signers(''acme'')',
  'branchly_read(repo, ''large.bin'', missing_ok => true, lfs => true)']) AS call;
INSERT INTO questions VALUES
  ('SELECT repo, description, default_branch, object_format, created_at, json_merge FROM branchly_repos()'),
  ('SELECT * FROM branchly_tokens()'),
  ('SELECT * FROM branchly_hooks(''acme'')'),
  ('SELECT quota_bytes, repos FROM branchly_usage(''acme'')');
