CREATE FUNCTION branchly_blame(
    repo text, path text, rev text DEFAULT 'HEAD', first_line integer DEFAULT NULL, last_line integer DEFAULT NULL,
    ignore_whitespace text DEFAULT NULL, decode_utf16 boolean DEFAULT false, mailmap boolean DEFAULT false,
    ignore_revs text[] DEFAULT NULL, ignore_revs_file text DEFAULT NULL)
  RETURNS TABLE (line integer, content text, oid text, author_name text, authored_at timestamptz,
                 original_path text, original_line integer, author_email text, summary text)
  LANGUAGE c STABLE AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_blame IS 'Gives each line of a file with the commit that last changed it.';
