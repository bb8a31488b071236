-- All that the extension defines, a line each. An updated database must give the same lines as a new one.
WITH tables AS (SELECT pg_class.* FROM pg_class JOIN members ON classid = 'pg_class'::regclass AND objid = oid)
SELECT concat_ws(' ', pg_describe_object(classid, objid, 0), obj_description(objid, classid::regclass::name)) FROM members
UNION ALL
SELECT concat_ws(' ', pg_get_functiondef(oid), proacl)
FROM pg_proc JOIN members ON classid = 'pg_proc'::regclass AND objid = oid WHERE prokind <> 'a'
UNION ALL
SELECT concat_ws(' ', relname, relrowsecurity, relreplident, relacl, reloptions, pg_get_viewdef(tables.oid),
                 extcondition[array_position(extconfig, tables.oid)])
FROM tables, pg_extension WHERE extname = 'branchly'
UNION ALL
SELECT concat_ws(' ', relname, attnum, attname, format_type(atttypid, atttypmod), attcollation::regcollation, attnotnull,
                 attstorage, attcompression, attstattarget, attacl, pg_get_expr(adbin, adrelid))
FROM tables JOIN pg_attribute ON attrelid = tables.oid AND attnum > 0
LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
UNION ALL
SELECT pg_get_indexdef(indexrelid) FROM tables JOIN pg_index ON indrelid = tables.oid
UNION ALL
SELECT concat_ws(' ', relname, conname, pg_get_constraintdef(pg_constraint.oid)) FROM tables JOIN pg_constraint ON conrelid = tables.oid
UNION ALL
SELECT concat_ws(' ', evtname, evtevent, evtfoid::regproc, evtenabled, evttags) FROM pg_event_trigger
UNION ALL
SELECT concat_ws(' ', pg_describe_object(classoid, objoid, objsubid), initprivs) FROM pg_init_privs WHERE privtype = 'e'
UNION ALL
SELECT concat_ws(' ', pg_get_triggerdef(pg_trigger.oid), tgenabled) FROM tables JOIN pg_trigger ON tgrelid = tables.oid
UNION ALL
SELECT pg_policies::text FROM pg_policies WHERE schemaname = 'branchly'
ORDER BY 1;
