CREATE FUNCTION branchly_note(
    repo text, rev text, message text, ref text DEFAULT 'commits', force boolean DEFAULT false,
    append boolean DEFAULT false, author text DEFAULT NULL, at timestamptz DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_note IS 'Attaches a note to a commit or another object, which keeps its id.';

CREATE FUNCTION branchly_notes(repo text, rev text DEFAULT NULL, ref text DEFAULT 'commits')
  RETURNS TABLE (oid text, message text, note_oid text)
  LANGUAGE c STABLE ROWS 10 AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_notes IS 'Gives the note on one object, or lists all notes.';

CREATE FUNCTION branchly_delete_note(
    repo text, rev text, ref text DEFAULT 'commits', author text DEFAULT NULL, at timestamptz DEFAULT NULL) RETURNS text
  LANGUAGE c AS 'MODULE_PATHNAME';
COMMENT ON FUNCTION branchly_delete_note IS 'Removes an object''s note.';
