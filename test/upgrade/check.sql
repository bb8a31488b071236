-- After the upgrade: prints a line for each thing that record.sql saw and that is no longer so.
-- The variable `restored` says whether the database came from a dump.

SELECT format('lost or changed: %s(%s) returning %s', name, arguments, result) FROM earlier_functions AS earlier
WHERE NOT EXISTS (
  SELECT FROM functions WHERE name = earlier.name AND required <= earlier.required
    AND starts_with(arguments, earlier.arguments) AND result = earlier.result);

SELECT format('lost or changed: %s (%s)', name, columns) FROM earlier_relations AS earlier
WHERE NOT EXISTS (SELECT FROM relations WHERE name = earlier.name AND starts_with(columns, earlier.columns));

-- Rows are compared on the columns that they had. The change feed is not dumped.
SELECT format('the answer changed: %s', query)
FROM (SELECT query, array_agg(answer ORDER BY answer) AS answers FROM earlier_answers GROUP BY query) AS earlier
WHERE NOT (:restored AND query IN ('TABLE branchly.changes', 'TABLE branchly.deleted_repos')) AND answers IS DISTINCT FROM (
  SELECT array_agg(answer ORDER BY answer) FROM rows_of(query) AS now,
    LATERAL (SELECT jsonb_object_agg(key, value) AS answer FROM jsonb_each(now) WHERE answers[1] ? key) AS narrowed);

SELECT format('%s is damaged: %s', repo, problem) FROM branchly_repos(), branchly_fsck(repo);

BEGIN;
SELECT 'the token is no longer valid' FROM secrets WHERE NOT branchly_use_token(token);
COMMIT;

SET ROLE writer;
SELECT format('the grant and the policy now give %s', repos)
FROM (SELECT array_agg(repo ORDER BY repo) AS repos FROM branchly_repos()) AS seen
WHERE repos IS DISTINCT FROM '{acme/sha1,acme/sha256}';
SELECT branchly_commit('acme/sha256', 'Go on', '{"after.txt": "after\n"}') AS tip \gset
RESET ROLE;
SELECT 'the hook was not called' WHERE NOT EXISTS (TABLE hook_calls);
SELECT count(branchly_gc(repo, prune_after => '0')) AS collected FROM branchly_repos() \gset
