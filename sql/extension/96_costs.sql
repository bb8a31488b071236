-- What the planner should know of the functions that only read. A cost of 400 stands for about 10 microseconds, and
-- that of a table function is for all of its rows. They are PARALLEL RESTRICTED: a query that calls one may use workers,
-- but the call needs the session's own cache and its record of the transaction's writes.
DO $$
DECLARE
  each_function record;
BEGIN
  FOR each_function IN
    SELECT pg_proc.oid::regprocedure AS signature, cost, proretset AND prorettype <> 'bytea'::regtype AS gives_rows
    FROM (VALUES
        (2000, '{read,read_text,read_json,object,resolve,get_commit,merge_base,ahead_behind,options}'::text[]),
        (2000, '{rules,hooks,remotes,tokens,usage,push_options,topic_resolve,file_locks,signers,erasures,signing_payload}'),
        (10000, '{notes,ref_metadata,versioned_tags,tags_text,tag_history,compare_tags,topics,changes}'),
        (100000, '{topic_diff,topic_patch,read_stream,lfs_stream}'),
        (1000000, '{pack,pack_stream,bundle,bundle_stream,fsck,archive_stream,lfs_pointers}'),
        (10000, '{refs,branches,tags,reflog,diff_file,json_diff,lfs_objects,verify}'),
        (100000, '{log,files,changed_files,diff,patch,last_commits,conflicts,preview,repos}'),
        (1000000, '{grep,blame,archive}')
      ) AS costs (cost, names)
      CROSS JOIN unnest(names) AS name
      JOIN pg_proc ON proname = 'branchly_' || name
      JOIN pg_extension ON extname = 'branchly' AND extnamespace = pronamespace
      JOIN pg_depend ON (classid, objid, refobjid, deptype) = ('pg_proc'::regclass, pg_proc.oid, pg_extension.oid, 'e')
  LOOP
    EXECUTE format('ALTER FUNCTION %s COST %s PARALLEL RESTRICTED', each_function.signature, each_function.cost);
    -- See src/api/call/rows_on_demand.hpp.
    IF each_function.gives_rows THEN
      EXECUTE format('ALTER FUNCTION %s SUPPORT branchly.prepare_to_plan', each_function.signature);
    END IF;
  END LOOP;
END $$;
