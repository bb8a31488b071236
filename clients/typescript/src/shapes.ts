// The shapes of Branchly's jsonb arguments and columns.

export interface FileEntry {
  path: string;
  content?: string;
  encoding?: string;
  base64?: string;
  oid?: string;
  tree?: string;
  submodule?: string;
  move_from?: string;
  executable?: boolean;
  symlink?: boolean;
  /** The id that the path must have, or null if it must be absent. */
  expected?: string | null;
}

export type Files = Readonly<Record<string, string>> | readonly FileEntry[];

export type Resolution =
  | { take: 'ours' | 'theirs' | 'base' }
  | { content: string; encoding?: string }
  | { base64: string }
  | { delete: true };

export type Resolutions = Readonly<Record<string, Resolution>>;

/** Each version is a resolution that gives it back exactly. */
export interface Conflict {
  path: string;
  type: string;
  pointers: string[];
  reason: string | null;
  base: Resolution;
  ours: Resolution;
  theirs: Resolution;
  merged: Resolution;
  base_path: string | null;
  ours_path: string | null;
  theirs_path: string | null;
  base_oid: string | null;
  ours_oid: string | null;
  theirs_oid: string | null;
}

export type Conflicts = Conflict[];

export interface HunkLine {
  type: 'context' | 'added' | 'deleted';
  old_line: number | null;
  new_line: number | null;
  content: string;
  no_newline?: true;
}

export interface Hunk {
  old_start: number;
  old_lines: number;
  new_start: number;
  new_lines: number;
  heading: string;
  lines: HunkLine[];
}

export type Hunks = Hunk[];
