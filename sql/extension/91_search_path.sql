-- This script runs as a superuser, and others may own functions and operators in the extension's schema. PostgreSQL
-- prefers one of those to a built-in one if its argument types fit better. So every query of ours comes after this
-- line, which leaves only the built-in ones in sight. The definitions before it need the extension's schema in the
-- path, and name each operator with its schema.
SET LOCAL search_path = pg_catalog, pg_temp;
