// Written by `make reference`, from the catalog.
import { Caller } from './caller.js';
import type { Conflicts, Files, Hunks, Resolutions } from './shapes.js';
import { type Signer, signed } from './signing.js';

export interface AddAdministratorArguments {
  role: string;
}

export interface AddHookArguments {
  scope: string;
  event: string;
  function: string;
}

export interface AddRemoteArguments {
  repo: string;
  name: string;
  url: string;
  direction?: string | null;
  refs?: readonly string[] | null;
  every?: string | null;
  on_diverged?: string | null;
  allow_force?: boolean | null;
  allow_delete?: boolean | null;
  replace?: boolean | null;
}

export interface AddSignerArguments {
  scope: string;
  email: string;
  public_key: string;
  valid_from?: Date | null;
  valid_until?: Date | null;
}

export interface AdvertiseArguments {
  repo: string;
  service: string;
  protocol?: string | null;
}

export interface AheadBehindArguments {
  repo: string;
  base: string;
  head: string;
  source_repo?: string | null;
}

export interface AheadBehindRow {
  ahead: number;
  behind: number;
}

export interface AlterRepoArguments {
  repo: string;
  name?: string | null;
  description?: string | null;
  default_branch?: string | null;
  json_merge?: boolean | null;
  ref_names?: string | null;
  archived?: boolean | null;
  fsck_objects?: boolean | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
}

export interface ApplyArguments {
  repo: string;
  patch: string | Uint8Array;
  message?: string | null;
  branch?: string | null;
  author?: string | null;
  at?: Date | null;
  expected?: string | null;
  base?: string | null;
  recount?: boolean | null;
  strip?: number | null;
  allow_empty?: boolean | null;
  committer?: string | null;
  json_merge?: boolean | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface ArchiveArguments {
  repo: string;
  rev?: string | null;
  path?: string | null;
  format?: string | null;
  prefix?: string | null;
}

export interface ArchiveStreamArguments {
  repo: string;
  rev?: string | null;
  path?: string | null;
  format?: string | null;
  prefix?: string | null;
  start?: number | null;
  length?: number | null;
}

export interface BlameArguments {
  repo: string;
  path: string;
  rev?: string | null;
  first_line?: number | null;
  last_line?: number | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
  mailmap?: boolean | null;
  ignore_revs?: readonly string[] | null;
  ignore_revs_file?: string | null;
}

export interface BlameRow {
  line: number | null;
  content: string | null;
  oid: string | null;
  author_name: string | null;
  authored_at: Date | null;
  original_path: string | null;
  original_line: number | null;
  author_email: string | null;
  summary: string | null;
}

export interface BranchArguments {
  repo: string;
  name: string;
  start?: string | null;
  force?: boolean | null;
  expected?: string | null;
}

export interface BranchesArguments {
  repo: string;
  contains?: string | null;
}

export interface BranchesRow {
  name: string;
  oid: string;
  is_default: boolean;
  updated_at: Date;
  version: number;
  parent_branch: string | null;
  parent_version: number | null;
  created_at: Date;
}

export interface BundleArguments {
  repo: string;
  want?: readonly string[] | null;
  have?: readonly string[] | null;
}

export interface BundleStreamArguments {
  repo: string;
  want?: readonly string[] | null;
  have?: readonly string[] | null;
}

export interface ChangedFilesArguments {
  repo: string;
  old_oid?: string | null;
  new_oid?: string | null;
  path?: string | null;
}

export interface ChangedFilesRow {
  path: string | null;
  status: string | null;
  mode: string | null;
  oid: string | null;
  content: Uint8Array | null;
  text_content: string | null;
}

export interface ChangesArguments {
  after?: string | null;
  max_count?: number | null;
}

export interface ChangesRow {
  cursor: string;
  repo: string;
  ref: string;
  old_oid: string | null;
  new_oid: string | null;
  actor: string;
  at: Date;
}

export interface CherryPickArguments {
  repo: string;
  rev: string;
  branch?: string | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  mainline?: number | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  json_merge?: boolean | null;
  expected?: string | null;
  committer?: string | null;
  source_repo?: string | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
  for_signing?: boolean | null;
}

export interface CommitArguments {
  repo: string;
  message: string;
  files?: Files | null;
  delete?: readonly string[] | null;
  branch?: string | null;
  author?: string | null;
  at?: Date | null;
  expected?: string | null;
  base?: string | null;
  tags?: readonly string[] | null;
  allow_empty?: boolean | null;
  committer?: string | null;
  json_merge?: boolean | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  orphan?: boolean | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
  for_signing?: boolean | null;
}

export interface CompareTagsArguments {
  repo: string;
  base: string;
  head: string;
}

export interface CompareTagsRow {
  name: string | null;
  old_oid: string | null;
  new_oid: string | null;
  status: string | null;
}

export interface ConflictsArguments {
  repo: string;
  source: string;
  target?: string | null;
  json_merge?: boolean | null;
  operation?: string | null;
  mainline?: number | null;
  allow_unrelated?: boolean | null;
  conflict_style?: string | null;
  source_repo?: string | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface ConflictsRow {
  path: string;
  type: string;
  base: string | null;
  ours: string | null;
  theirs: string | null;
  merged: string | null;
  pointers: string[] | null;
  base_path: string | null;
  ours_path: string | null;
  theirs_path: string | null;
  source_oid: string;
  target_oid: string | null;
}

export interface CreatePolicyArguments {
  name: string;
  expression: string;
  restricts?: string | null;
}

export interface CreateRepoArguments {
  repo: string;
  description?: string | null;
  default_branch?: string | null;
  object_format?: string | null;
  initial_commit?: boolean | null;
  ref_names?: string | null;
  json_merge?: boolean | null;
  fsck_objects?: boolean | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
}

export interface CreateTokenArguments {
  scope: string;
  permission: string;
  expires_at?: Date | null;
  name?: string | null;
}

export interface DeleteBranchArguments {
  repo: string;
  name: string;
}

export interface DeleteNoteArguments {
  repo: string;
  rev: string;
  ref?: string | null;
  author?: string | null;
  at?: Date | null;
}

export interface DeleteRepoArguments {
  repo: string;
  confirm: boolean;
}

export interface DeleteTagArguments {
  repo: string;
  name: string;
}

export interface DeleteVersionedTagArguments {
  repo: string;
  name: string;
  branch?: string | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  expected?: string | null;
}

export interface DiffArguments {
  repo: string;
  base: string;
  head?: string | null;
  path?: string | null;
  renames?: boolean | null;
  context?: number | null;
  algorithm?: string | null;
  with_hunks?: boolean | null;
  with_patch?: boolean | null;
  paths?: readonly string[] | null;
  source_repo?: string | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface DiffRow {
  path: string;
  old_path: string | null;
  status: string;
  old_oid: string | null;
  new_oid: string | null;
  additions: number | null;
  deletions: number | null;
  hunks: Hunks | null;
  patch: string | null;
  old_mode: string | null;
  new_mode: string | null;
  similarity: number | null;
  is_binary: boolean;
}

export interface DiffFileArguments {
  repo: string;
  path: string;
  base: string;
  head?: string | null;
  renames?: boolean | null;
  context?: number | null;
  algorithm?: string | null;
  with_hunks?: boolean | null;
  with_patch?: boolean | null;
  source_repo?: string | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface DiffFileRow {
  path: string;
  old_path: string | null;
  status: string;
  old_oid: string | null;
  new_oid: string | null;
  additions: number | null;
  deletions: number | null;
  hunks: Hunks | null;
  patch: string | null;
  old_mode: string | null;
  new_mode: string | null;
  similarity: number | null;
  is_binary: boolean;
}

export interface DropPolicyArguments {
  name: string;
}

export interface EraseArguments {
  repo: string;
  paths?: readonly string[] | null;
  blobs?: readonly string[] | null;
  texts?: readonly string[] | null;
  replacement?: string | null;
  dry_run?: boolean | null;
  bypass_rules?: boolean | null;
  move_holds?: boolean | null;
  reason?: string | null;
}

export interface EraseRow {
  kind: string;
  name: string | null;
  old_oid: string | null;
  new_oid: string | null;
}

export interface ErasuresArguments {
  repo: string;
}

export interface ErasuresRow {
  id: string;
  at: Date;
  actor: string;
  reason: string | null;
  commits: number;
  blobs: number;
  lifted_at: Date | null;
}

export interface ExpectLfsArguments {
  repo: string;
  oid: string;
  size: number;
}

export interface FastImportArguments {
  repo: string;
  stream: Uint8Array;
  force?: boolean | null;
  object_format?: string | null;
}

export interface FeedArguments {
  repo: string;
  chunk: Uint8Array;
  fast_import?: boolean | null;
  lfs?: boolean | null;
}

export interface FileLocksArguments {
  repo: string;
}

export interface FileLocksRow {
  id: string;
  path: string;
  owner: string;
  locked_at: Date;
  is_own: boolean;
}

export interface FilesArguments {
  repo: string;
  path?: string | null;
  rev?: string | null;
  recursive?: boolean | null;
  with_content?: boolean | null;
  paths?: readonly string[] | null;
}

export interface FilesRow {
  path: string;
  type: string;
  mode: string;
  oid: string;
  size: number | null;
  content: Uint8Array | null;
}

export interface ForkArguments {
  repo: string;
  new_repo: string;
  object_format?: string | null;
}

export interface FsckArguments {
  repo: string;
}

export interface FsckRow {
  kind: string | null;
  name: string | null;
  problem: string | null;
}

export interface GcArguments {
  repo: string;
  prune_after?: string | null;
}

export interface GcRow {
  packed_objects: number | null;
  merged_packs: number | null;
  pruned_objects: number | null;
  expired_reflog_entries: number | null;
  freed_bytes: number | null;
  size_bytes: number | null;
}

export interface GetCommitArguments {
  repo: string;
  rev: string;
  mailmap?: boolean | null;
}

export interface GetCommitRow {
  oid: string;
  tree: string;
  parents: string[];
  author_name: string;
  author_email: string;
  authored_at: Date | null;
  committer_name: string;
  committer_email: string;
  committed_at: Date | null;
  message: string;
  tags: string[];
  version: number;
}

export interface GrantArguments {
  role: string;
  tenant: string;
  permission: string;
  name?: string | null;
}

export interface GrepArguments {
  repo: string;
  pattern: string;
  rev?: string | null;
  path?: string | null;
  ignore_case?: boolean | null;
  paths?: readonly string[] | null;
  fixed_strings?: boolean | null;
  context?: number | null;
}

export interface GrepRow {
  path: string;
  line: number;
  content: string;
}

export interface HooksArguments {
  scope: string;
}

export interface HooksRow {
  event: string | null;
  function: string | null;
  added_by: string | null;
}

export interface JsonDiffArguments {
  repo: string;
  base: string;
  head: string;
  path: string;
  encoding?: string | null;
  source_repo?: string | null;
  format?: string | null;
}

export interface JsonDiffRow {
  pointer: string;
  old_value: unknown | null;
  new_value: unknown | null;
  status: string;
}

export interface LastCommitsArguments {
  repo: string;
  path?: string | null;
  rev?: string | null;
  mailmap?: boolean | null;
}

export interface LastCommitsRow {
  path: string | null;
  type: string | null;
  oid: string | null;
  author_name: string | null;
  author_email: string | null;
  authored_at: Date | null;
  committed_at: Date | null;
  message: string | null;
}

export interface LfsObjectsArguments {
  repo: string;
  oid?: string | null;
}

export interface LfsObjectsRow {
  oid: string;
  size: number;
  stored_at: Date;
}

export interface LfsPointersArguments {
  repo: string;
  want?: readonly string[] | null;
  have?: readonly string[] | null;
}

export interface LfsPointersRow {
  oid: string;
  size: number;
  is_stored: boolean;
}

export interface LfsStreamArguments {
  repo: string;
  oid: string;
  start?: number | null;
  length?: number | null;
}

export interface LiftErasureArguments {
  repo: string;
  id: string;
}

export interface LockFileArguments {
  repo: string;
  path: string;
}

export interface LogArguments {
  repo: string;
  rev?: string | null;
  path?: string | null;
  max_count?: number | null;
  since?: Date | null;
  until?: Date | null;
  first_parent?: boolean | null;
  follow?: boolean | null;
  after?: string | null;
  paths?: readonly string[] | null;
  author?: string | null;
  grep?: string | null;
  ignore_case?: boolean | null;
  fixed_strings?: boolean | null;
  all_refs?: boolean | null;
  source_repo?: string | null;
  mailmap?: boolean | null;
}

export interface LogRow {
  oid: string;
  tree: string;
  parents: string[];
  author_name: string;
  author_email: string;
  authored_at: Date | null;
  committer_name: string;
  committer_email: string;
  committed_at: Date | null;
  message: string;
  tags: string[];
  version: number;
  cursor: string;
}

export interface MergeArguments {
  repo: string;
  source: string;
  target?: string | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  ff?: string | null;
  squash?: boolean | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  json_merge?: boolean | null;
  expected?: string | null;
  allow_unrelated?: boolean | null;
  committer?: string | null;
  source_repo?: string | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
  for_signing?: boolean | null;
}

export interface MergeBaseArguments {
  repo: string;
  a: string;
  b: string;
  source_repo?: string | null;
}

export interface MergeTagsArguments {
  repo: string;
  source: string;
  target?: string | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  expected?: string | null;
}

export interface MetricsRow {
  name: string | null;
  labels: unknown | null;
  value: number | null;
  type: string | null;
  help: string | null;
}

export interface NoteArguments {
  repo: string;
  rev: string;
  message: string;
  ref?: string | null;
  force?: boolean | null;
  append?: boolean | null;
  author?: string | null;
  at?: Date | null;
}

export interface NotesArguments {
  repo: string;
  rev?: string | null;
  ref?: string | null;
}

export interface NotesRow {
  oid: string;
  message: string;
  note_oid: string;
}

export interface ObjectArguments {
  repo: string;
  oid: string;
}

export interface ObjectRow {
  type: string;
  size: number;
  content: Uint8Array;
}

export interface OptionsArguments {
  repo: string;
}

export interface OptionsRow {
  name: string | null;
  value: string | null;
}

export interface PackArguments {
  repo: string;
  want?: readonly string[] | null;
  have?: readonly string[] | null;
}

export interface PackStreamArguments {
  repo: string;
  want?: readonly string[] | null;
  have?: readonly string[] | null;
}

export interface PatchArguments {
  repo: string;
  base: string;
  head?: string | null;
  path?: string | null;
  renames?: boolean | null;
  context?: number | null;
  algorithm?: string | null;
  paths?: readonly string[] | null;
  source_repo?: string | null;
}

export interface PreviewArguments {
  repo: string;
  source?: string | null;
  target?: string | null;
  files?: Files | null;
  delete?: readonly string[] | null;
  patch?: string | null;
  patch_bytes?: Uint8Array | null;
  base?: string | null;
  conflict_style?: string | null;
  encoding?: string | null;
  json_merge?: boolean | null;
  operation?: string | null;
  mainline?: number | null;
  allow_unrelated?: boolean | null;
  source_repo?: string | null;
  recount?: boolean | null;
  strip?: number | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface PreviewRow {
  clean: boolean;
  source_oid: string | null;
  target_oid: string | null;
  conflicts: Conflicts;
}

export interface ProtectArguments {
  repo: string;
  pattern: string;
  allow_force?: boolean | null;
  allow_delete?: boolean | null;
  roles?: readonly string[] | null;
  tokens?: readonly string[] | null;
  paths?: readonly string[] | null;
  require_signed?: boolean | null;
}

export interface ReadArguments {
  repo: string;
  path: string;
  rev?: string | null;
  missing_ok?: boolean | null;
  lfs?: boolean | null;
  start?: number | null;
  length?: number | null;
}

export interface ReadJsonArguments {
  repo: string;
  path: string;
  rev?: string | null;
  missing_ok?: boolean | null;
  encoding?: string | null;
  format?: string | null;
}

export interface ReadStreamArguments {
  repo: string;
  path: string;
  rev?: string | null;
  lfs?: boolean | null;
  start?: number | null;
  length?: number | null;
}

export interface ReadTextArguments {
  repo: string;
  path: string;
  rev?: string | null;
  missing_ok?: boolean | null;
  encoding?: string | null;
}

export interface RebaseArguments {
  repo: string;
  branch: string;
  onto: string;
  author?: string | null;
  at?: Date | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  json_merge?: boolean | null;
  expected?: string | null;
  committer?: string | null;
  source_repo?: string | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface ReceivePackArguments {
  repo: string;
  request: Uint8Array;
}

export interface RefMetadataArguments {
  repo: string;
}

export interface RefMetadataRow {
  path: string | null;
  metadata: unknown | null;
}

export interface ReflogArguments {
  repo: string;
  ref?: string | null;
}

export interface ReflogRow {
  ref: string;
  old_oid: string | null;
  new_oid: string | null;
  action: string;
  actor: string;
  at: Date;
}

export interface RefsArguments {
  repo: string;
  prefix?: string | null;
  contains?: string | null;
}

export interface RefsRow {
  name: string;
  oid: string;
}

export interface RemotesArguments {
  repo: string;
}

export interface RemotesRow {
  name: string;
  url: string;
  direction: string;
  refs: string[];
  every_seconds: number;
  on_diverged: string;
  allow_force: boolean;
  allow_delete: boolean;
  last_success_at: Date | null;
  last_error: string | null;
  next_sync_at: Date;
  diverged: string[];
  stopped: unknown;
}

export interface RemoveAdministratorArguments {
  role: string;
}

export interface RemoveHookArguments {
  scope: string;
  event: string;
  function: string;
}

export interface RemoveRemoteArguments {
  repo: string;
  name: string;
}

export interface RemoveSignerArguments {
  scope: string;
  key: string;
}

export interface RenameBranchArguments {
  repo: string;
  name: string;
  new_name: string;
}

export interface ReposArguments {
  tenant?: string | null;
}

export interface ReposRow {
  repo: string;
  description: string | null;
  default_branch: string;
  object_format: string | null;
  created_at: Date;
  updated_at: Date;
  size_bytes: number;
  json_merge: boolean | null;
  ref_names: string | null;
  archived: boolean | null;
}

export interface ResolveArguments {
  repo: string;
  rev?: string | null;
}

export interface RestoreArguments {
  repo: string;
  path: string;
  rev: string;
  branch?: string | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  expected?: string | null;
  missing_ok?: boolean | null;
  for_signing?: boolean | null;
}

export interface RevertArguments {
  repo: string;
  rev: string;
  branch?: string | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  mainline?: number | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  json_merge?: boolean | null;
  expected?: string | null;
  committer?: string | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
  for_signing?: boolean | null;
}

export interface RevokeArguments {
  role: string;
  tenant: string;
  name?: string | null;
}

export interface RevokeSignerArguments {
  scope: string;
  key: string;
}

export interface RevokeTokenArguments {
  id: string;
}

export interface RulesArguments {
  repo: string;
}

export interface RulesRow {
  pattern: string | null;
  allow_force: boolean | null;
  allow_delete: boolean | null;
  roles: string[] | null;
  tokens: string[] | null;
  paths: string[] | null;
}

export interface SetQuotaArguments {
  scope: string;
  max_bytes?: number | null;
}

export interface SetTagsTextArguments {
  repo: string;
  content: string;
  branch?: string | null;
  force?: boolean | null;
  replace?: boolean | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  expected?: string | null;
}

export interface SignArguments {
  repo: string;
  oid: string;
  signature: string;
  branch?: string | null;
  force?: boolean | null;
}

export interface SignersArguments {
  scope: string;
}

export interface SignersRow {
  email: string;
  key: string;
  valid_from: Date | null;
  valid_until: Date | null;
  revoked_at: Date | null;
  public_key: string;
}

export interface SigningPayloadArguments {
  repo: string;
  oid: string;
  branch?: string | null;
}

export interface SyncRemoteArguments {
  repo: string;
  name?: string | null;
}

export interface TagArguments {
  repo: string;
  name: string;
  rev?: string | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  force?: boolean | null;
  for_signing?: boolean | null;
}

export interface TagHistoryArguments {
  repo: string;
  name: string;
  rev?: string | null;
}

export interface TagHistoryRow {
  action: string | null;
  old_oid: string | null;
  new_oid: string | null;
  actor: string | null;
  at: Date | null;
  commit_oid: string | null;
}

export interface TagsArguments {
  repo: string;
  contains?: string | null;
}

export interface TagsRow {
  name: string;
  oid: string;
  target: string;
  message: string | null;
  branch: string | null;
  version: number | null;
  created_at: Date;
}

export interface TagsTextArguments {
  repo: string;
  rev?: string | null;
}

export interface TokensArguments {
  scope?: string | null;
}

export interface TokensRow {
  id: string | null;
  name: string | null;
  scope: string | null;
  permission: string | null;
  maker: string | null;
  created_at: Date | null;
  expires_at: Date | null;
}

export interface TopicAddDepArguments {
  repo: string;
  topic: string;
  dep: string;
  author?: string | null;
  at?: Date | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  update?: boolean | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface TopicCreateArguments {
  repo: string;
  nickname: string;
  deps?: readonly string[] | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface TopicDeleteArguments {
  repo: string;
  topic: string;
  author?: string | null;
  at?: Date | null;
}

export interface TopicDiffArguments {
  repo: string;
  topic: string;
}

export interface TopicDiffRow {
  path: string | null;
  old_path: string | null;
  status: string | null;
  old_oid: string | null;
  new_oid: string | null;
  additions: number | null;
  deletions: number | null;
  hunks: Hunks | null;
  patch: string | null;
}

export interface TopicExportArguments {
  repo: string;
  topic: string;
  branch: string;
  force?: boolean | null;
  author?: string | null;
  at?: Date | null;
}

export interface TopicPatchArguments {
  repo: string;
  topic: string;
}

export interface TopicRemoveDepArguments {
  repo: string;
  topic: string;
  dep: string;
  author?: string | null;
  at?: Date | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  update?: boolean | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface TopicResolveArguments {
  repo: string;
  spec: string;
  current?: string | null;
  author?: string | null;
  at?: Date | null;
}

export interface TopicUpdateArguments {
  repo: string;
  topic: string;
  author?: string | null;
  at?: Date | null;
  favor?: string | null;
  resolutions?: Resolutions | null;
  merge_by_key?: boolean | null;
  normalize?: boolean | null;
  ignore_whitespace?: string | null;
  decode_utf16?: boolean | null;
}

export interface TopicsArguments {
  repo: string;
  with_deleted?: boolean | null;
}

export interface TopicsRow {
  name: string | null;
  nickname: string | null;
  email: string | null;
  created_at: Date | null;
  message: string | null;
  deps: string[] | null;
  flags: string[] | null;
  tip: string | null;
  base: string | null;
  stale: boolean | null;
  deleted: boolean | null;
  problem: string | null;
}

export interface UnbundleArguments {
  repo: string;
  bundle: Uint8Array;
  force?: boolean | null;
}

export interface UnlockFileArguments {
  repo: string;
  path: string;
  force?: boolean | null;
}

export interface UnpackArguments {
  repo: string;
  pack: Uint8Array;
}

export interface UnprotectArguments {
  repo: string;
  pattern: string;
}

export interface UpdateRefArguments {
  repo: string;
  name: string;
  new_oid: string | null;
  expected: string | null;
  force?: boolean | null;
}

export interface UploadPackArguments {
  repo: string;
  request: Uint8Array;
  protocol?: string | null;
}

export interface UsageArguments {
  scope: string;
}

export interface UsageRow {
  size_bytes: number | null;
  quota_bytes: number | null;
  repos: number | null;
  loose_objects: number | null;
  packs: number | null;
  packed_objects: number | null;
}

export interface UseTokenArguments {
  token: string;
}

export interface VerifyArguments {
  repo: string;
  rev?: string | null;
}

export interface VerifyRow {
  status: string;
  signer: string | null;
  key: string | null;
  format: string | null;
  oid: string;
}

export interface VersionedTagArguments {
  repo: string;
  name: string;
  rev?: string | null;
  branch?: string | null;
  force?: boolean | null;
  message?: string | null;
  author?: string | null;
  at?: Date | null;
  expected?: string | null;
}

export interface VersionedTagsArguments {
  repo: string;
  rev?: string | null;
}

export interface VersionedTagsRow {
  name: string | null;
  oid: string | null;
}

export interface WriteBlobArguments {
  repo: string;
  content: Uint8Array;
}

export interface WriteLfsArguments {
  repo: string;
  content: Uint8Array;
  oid?: string | null;
}

export interface WriteTextArguments {
  repo: string;
  content: string;
  encoding?: string | null;
}

/** Branchly's functions, on the caller's own connection. */
export class Branchly extends Caller {
  /** Lets a role that is no superuser administer every tenant, and Branchly itself. */
  addAdministrator(args: AddAdministratorArguments): Promise<void> {
    return this.one(["add_administrator", {"role": "text"}, {}], args);
  }

  /** Has a function called before or after each ref update in a tenant or a repository. */
  addHook(args: AddHookArguments): Promise<void> {
    return this.one(["add_hook", {"scope": "text", "event": "text", "function": "text"}, {}], args);
  }

  /** Has branchly sync keep the repository in step with one on a Git host. */
  addRemote(args: AddRemoteArguments): Promise<void> {
    return this.one(["add_remote", {"repo": "text", "name": "text", "url": "text", "direction": "text", "refs": "text[]", "every": "interval", "on_diverged": "text", "allow_force": "boolean", "allow_delete": "boolean", "replace": "boolean"}, {}], args);
  }

  /** Lists an SSH or OpenPGP public key for an email, and returns its fingerprint. */
  addSigner(args: AddSignerArguments): Promise<string> {
    return this.one(["add_signer", {"scope": "text", "email": "text", "public_key": "text", "valid_from": "timestamptz", "valid_until": "timestamptz"}, {"": "text"}], args);
  }

  /** Answers GET info/refs. The protocol is the value of the Git-Protocol header. */
  advertise(args: AdvertiseArguments): Promise<Uint8Array> {
    return this.one(["advertise", {"repo": "text", "service": "text", "protocol": "text"}, {"": "bytea"}], args);
  }

  /** Counts the commits that only head has, and that only base has. */
  aheadBehind(args: AheadBehindArguments): Promise<AheadBehindRow> {
    return this.one(["ahead_behind", {"repo": "text", "base": "text", "head": "text", "source_repo": "text"}, {"ahead": "bigint", "behind": "bigint"}], args);
  }

  /** Changes the settings of a repository that are given. */
  alterRepo(args: AlterRepoArguments): Promise<void> {
    return this.one(["alter_repo", {"repo": "text", "name": "text", "description": "text", "default_branch": "text", "json_merge": "boolean", "ref_names": "text", "archived": "boolean", "fsck_objects": "boolean", "merge_by_key": "boolean", "normalize": "boolean"}, {}], args);
  }

  /** Commits a unified diff, or the mails of git format-patch, and returns the branch's new tip. */
  apply(args: ApplyArguments): Promise<string | null> {
    return this.one(["apply", {"repo": "text", "patch": "text|bytea", "message": "text", "branch": "text", "author": "text", "at": "timestamptz", "expected": "text", "base": "text", "recount": "boolean", "strip": "integer", "allow_empty": "boolean", "committer": "text", "json_merge": "boolean", "favor": "text", "resolutions": "jsonb", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"": "text"}], args);
  }

  /** Gives the files of a revision as a tar, tar.gz or zip file. */
  archive(args: ArchiveArguments): Promise<Uint8Array> {
    return this.one(["archive", {"repo": "text", "rev": "text", "path": "text", "format": "text", "prefix": "text"}, {"": "bytea"}], args);
  }

  /** The same as branchly_archive, in chunks, for an archive of any size. */
  archiveStream(args: ArchiveStreamArguments): Promise<Array<Uint8Array>> {
    return this.all(["archive_stream", {"repo": "text", "rev": "text", "path": "text", "format": "text", "prefix": "text", "start": "bigint", "length": "bigint"}, {"": "bytea"}], args);
  }

  /** Gives each line of a file with the commit that last changed it. */
  blame(args: BlameArguments): Promise<Array<BlameRow>> {
    return this.all(["blame", {"repo": "text", "path": "text", "rev": "text", "first_line": "integer", "last_line": "integer", "ignore_whitespace": "text", "decode_utf16": "boolean", "mailmap": "boolean", "ignore_revs": "text[]", "ignore_revs_file": "text"}, {"line": "integer", "content": "text", "oid": "text", "author_name": "text", "authored_at": "timestamptz", "original_path": "text", "original_line": "integer", "author_email": "text", "summary": "text"}], args);
  }

  /** Creates a branch, or with force moves one. */
  branch(args: BranchArguments): Promise<string> {
    return this.one(["branch", {"repo": "text", "name": "text", "start": "text", "force": "boolean", "expected": "text"}, {"": "text"}], args);
  }

  /** Lists the branches, or those that contain a commit. */
  branches(args: BranchesArguments): Promise<Array<BranchesRow>> {
    return this.all(["branches", {"repo": "text", "contains": "text"}, {"name": "text", "oid": "text", "is_default": "boolean", "updated_at": "timestamptz", "version": "bigint", "parent_branch": "text", "parent_version": "bigint", "created_at": "timestamptz"}], args);
  }

  /** Makes a Git bundle, which git clone and git fetch read. */
  bundle(args: BundleArguments): Promise<Uint8Array> {
    return this.one(["bundle", {"repo": "text", "want": "text[]", "have": "text[]"}, {"": "bytea"}], args);
  }

  /** The same as branchly_bundle, in chunks, for a bundle of any size. */
  bundleStream(args: BundleStreamArguments): Promise<Array<Uint8Array>> {
    return this.all(["bundle_stream", {"repo": "text", "want": "text[]", "have": "text[]"}, {"": "bytea"}], args);
  }

  /** Lists the files that differ between two commits, with their new content. NULL stands for no commit. */
  changedFiles(args: ChangedFilesArguments): Promise<Array<ChangedFilesRow>> {
    return this.all(["changed_files", {"repo": "text", "old_oid": "text", "new_oid": "text", "path": "text"}, {"path": "text", "status": "text", "mode": "text", "oid": "text", "content": "bytea", "text_content": "text"}], args);
  }

  /** Lists the ref updates after a cursor, in every repository that the caller may read. */
  changes(args: ChangesArguments = {}): Promise<Array<ChangesRow>> {
    return this.all(["changes", {"after": "text", "max_count": "integer"}, {"cursor": "text", "repo": "text", "ref": "text", "old_oid": "text", "new_oid": "text", "actor": "text", "at": "timestamptz"}], args);
  }

  /** Repeats one commit's changes on a branch, keeping its author. */
  cherryPick(args: CherryPickArguments): Promise<string | null> {
    return this.one(["cherry_pick", {"repo": "text", "rev": "text", "branch": "text", "message": "text", "author": "text", "at": "timestamptz", "mainline": "integer", "favor": "text", "resolutions": "jsonb", "json_merge": "boolean", "expected": "text", "committer": "text", "source_repo": "text", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean", "for_signing": "boolean"}, {"": "text"}], args);
  }

  /** The same, with a signature from `sign`. The database never sees the key. */
  signedCherryPick(args: Omit<CherryPickArguments, 'for_signing'>, sign: Signer): Promise<string> {
    return signed(this, () => this.cherryPick({ ...args, for_signing: true }), args, sign);
  }

  /** Writes and deletes files on a branch, and returns the commit's id. */
  commit(args: CommitArguments): Promise<string | null> {
    return this.one(["commit", {"repo": "text", "message": "text", "files": "jsonb", "delete": "text[]", "branch": "text", "author": "text", "at": "timestamptz", "expected": "text", "base": "text", "tags": "text[]", "allow_empty": "boolean", "committer": "text", "json_merge": "boolean", "favor": "text", "resolutions": "jsonb", "orphan": "boolean", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean", "for_signing": "boolean"}, {"": "text"}], args);
  }

  /** The same, with a signature from `sign`. The database never sees the key. */
  signedCommit(args: Omit<CommitArguments, 'for_signing'>, sign: Signer): Promise<string> {
    return signed(this, () => this.commit({ ...args, for_signing: true }), args, sign);
  }

  /** Lists the versioned tags in which two commits differ. */
  compareTags(args: CompareTagsArguments): Promise<Array<CompareTagsRow>> {
    return this.all(["compare_tags", {"repo": "text", "base": "text", "head": "text"}, {"name": "text", "old_oid": "text", "new_oid": "text", "status": "text"}], args);
  }

  /** Shows the conflicts that a merge, cherry-pick or revert would meet, and writes nothing. */
  conflicts(args: ConflictsArguments): Promise<Array<ConflictsRow>> {
    return this.all(["conflicts", {"repo": "text", "source": "text", "target": "text", "json_merge": "boolean", "operation": "text", "mainline": "integer", "allow_unrelated": "boolean", "conflict_style": "text", "source_repo": "text", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"path": "text", "type": "text", "base": "text", "ours": "text", "theirs": "text", "merged": "text", "pointers": "text[]", "base_path": "text", "ours_path": "text", "theirs_path": "text", "source_oid": "text", "target_oid": "text"}], args);
  }

  /** Confines access to the repositories whose row of branchly.repos meets a condition. */
  createPolicy(args: CreatePolicyArguments): Promise<void> {
    return this.one(["create_policy", {"name": "text", "expression": "text", "restricts": "text"}, {}], args);
  }

  /** Creates a repository, and returns its full name. */
  createRepo(args: CreateRepoArguments): Promise<string> {
    return this.one(["create_repo", {"repo": "text", "description": "text", "default_branch": "text", "object_format": "text", "initial_commit": "boolean", "ref_names": "text", "json_merge": "boolean", "fsck_objects": "boolean", "merge_by_key": "boolean", "normalize": "boolean"}, {"": "text"}], args);
  }

  /** Makes a token for a tenant or a repository, and returns its secret, once. */
  createToken(args: CreateTokenArguments): Promise<string> {
    return this.one(["create_token", {"scope": "text", "permission": "text", "expires_at": "timestamptz", "name": "text"}, {"": "text"}], args);
  }

  /** Deletes a branch other than the default. */
  deleteBranch(args: DeleteBranchArguments): Promise<void> {
    return this.one(["delete_branch", {"repo": "text", "name": "text"}, {}], args);
  }

  /** Removes an object's note. */
  deleteNote(args: DeleteNoteArguments): Promise<string> {
    return this.one(["delete_note", {"repo": "text", "rev": "text", "ref": "text", "author": "text", "at": "timestamptz"}, {"": "text"}], args);
  }

  /** Deletes a repository with all of its history. */
  deleteRepo(args: DeleteRepoArguments): Promise<void> {
    return this.one(["delete_repo", {"repo": "text", "confirm": "boolean"}, {}], args);
  }

  /** Deletes a tag. */
  deleteTag(args: DeleteTagArguments): Promise<void> {
    return this.one(["delete_tag", {"repo": "text", "name": "text"}, {}], args);
  }

  /** Removes a versioned tag from a branch, by a new commit. */
  deleteVersionedTag(args: DeleteVersionedTagArguments): Promise<string | null> {
    return this.one(["delete_versioned_tag", {"repo": "text", "name": "text", "branch": "text", "message": "text", "author": "text", "at": "timestamptz", "expected": "text"}, {"": "text"}], args);
  }

  /** Compares two revisions, a range or one commit, and gives one row for each changed file. */
  diff(args: DiffArguments): Promise<Array<DiffRow>> {
    return this.all(["diff", {"repo": "text", "base": "text", "head": "text", "path": "text", "renames": "boolean", "context": "integer", "algorithm": "text", "with_hunks": "boolean", "with_patch": "boolean", "paths": "text[]", "source_repo": "text", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"path": "text", "old_path": "text", "status": "text", "old_oid": "text", "new_oid": "text", "additions": "integer", "deletions": "integer", "hunks": "jsonb", "patch": "text", "old_mode": "text", "new_mode": "text", "similarity": "integer", "is_binary": "boolean"}], args);
  }

  /** Gives one file's row of branchly_diff, or no row if the file is unchanged. */
  diffFile(args: DiffFileArguments): Promise<Array<DiffFileRow>> {
    return this.all(["diff_file", {"repo": "text", "path": "text", "base": "text", "head": "text", "renames": "boolean", "context": "integer", "algorithm": "text", "with_hunks": "boolean", "with_patch": "boolean", "source_repo": "text", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"path": "text", "old_path": "text", "status": "text", "old_oid": "text", "new_oid": "text", "additions": "integer", "deletions": "integer", "hunks": "jsonb", "patch": "text", "old_mode": "text", "new_mode": "text", "similarity": "integer", "is_binary": "boolean"}], args);
  }

  /** Removes a policy. */
  dropPolicy(args: DropPolicyArguments): Promise<void> {
    return this.one(["drop_policy", {"name": "text"}, {}], args);
  }

  /** Rewrites all history without some paths, blobs or text, prunes the old, and lists what changed. */
  erase(args: EraseArguments): Promise<Array<EraseRow>> {
    return this.all(["erase", {"repo": "text", "paths": "text[]", "blobs": "text[]", "texts": "text[]", "replacement": "text", "dry_run": "boolean", "bypass_rules": "boolean", "move_holds": "boolean", "reason": "text"}, {"kind": "text", "name": "text", "old_oid": "text", "new_oid": "text"}], args);
  }

  /** Lists a repository's erasures, oldest first. */
  erasures(args: ErasuresArguments): Promise<Array<ErasuresRow>> {
    return this.all(["erasures", {"repo": "text"}, {"id": "uuid", "at": "timestamptz", "actor": "text", "reason": "text", "commits": "bigint", "blobs": "bigint", "lifted_at": "timestamptz"}], args);
  }

  /** Says whether a large file must still be sent, and refuses one that there is no room for. */
  expectLfs(args: ExpectLfsArguments): Promise<boolean> {
    return this.one(["expect_lfs", {"repo": "text", "oid": "text", "size": "bigint"}, {"": "boolean"}], args);
  }

  /** Stores the history in a fast-import stream, sets its refs, and returns how many refs it names. */
  fastImport(args: FastImportArguments): Promise<number | null> {
    return this.one(["fast_import", {"repo": "text", "stream": "bytea", "force": "boolean", "object_format": "text"}, {"": "bigint"}], args);
  }

  /** Puts bytes ahead of the next pack, bundle, push or large file in this transaction, and returns how many wait. */
  feed(args: FeedArguments): Promise<number | null> {
    return this.one(["feed", {"repo": "text", "chunk": "bytea", "fast_import": "boolean", "lfs": "boolean"}, {"": "bigint"}], args);
  }

  /** Lists the locked files. */
  fileLocks(args: FileLocksArguments): Promise<Array<FileLocksRow>> {
    return this.all(["file_locks", {"repo": "text"}, {"id": "uuid", "path": "text", "owner": "text", "locked_at": "timestamptz", "is_own": "boolean"}], args);
  }

  /** Lists a directory, or all files under it. */
  files(args: FilesArguments): Promise<Array<FilesRow>> {
    return this.all(["files", {"repo": "text", "path": "text", "rev": "text", "recursive": "boolean", "with_content": "boolean", "paths": "text[]"}, {"path": "text", "type": "text", "mode": "text", "oid": "text", "size": "bigint", "content": "bytea"}], args);
  }

  /** Creates a repository with another's history, converted if another object format is asked for. */
  fork(args: ForkArguments): Promise<string> {
    return this.one(["fork", {"repo": "text", "new_repo": "text", "object_format": "text"}, {"": "text"}], args);
  }

  /** Checks everything that a repository stores, and gives one row for each problem. */
  fsck(args: FsckArguments): Promise<Array<FsckRow>> {
    return this.all(["fsck", {"repo": "text"}, {"kind": "text", "name": "text", "problem": "text"}], args);
  }

  /** Packs loose objects, merges packs, expires the reflog, and prunes what nothing reaches. */
  gc(args: GcArguments): Promise<GcRow> {
    return this.one(["gc", {"repo": "text", "prune_after": "interval"}, {"packed_objects": "bigint", "merged_packs": "bigint", "pruned_objects": "bigint", "expired_reflog_entries": "bigint", "freed_bytes": "bigint", "size_bytes": "bigint"}], args);
  }

  /** Reads one commit. */
  getCommit(args: GetCommitArguments): Promise<GetCommitRow> {
    return this.one(["get_commit", {"repo": "text", "rev": "text", "mailmap": "boolean"}, {"oid": "text", "tree": "text", "parents": "text[]", "author_name": "text", "author_email": "text", "authored_at": "timestamptz", "committer_name": "text", "committer_email": "text", "committed_at": "timestamptz", "message": "text", "tags": "text[]", "version": "bigint"}], args);
  }

  /** Gives a role read, write or admin on a tenant, or on one of its repositories. */
  grant(args: GrantArguments): Promise<void> {
    return this.one(["grant", {"role": "text", "tenant": "text", "permission": "text", "name": "text"}, {}], args);
  }

  /** Finds the lines of text files that match a regular expression, or hold a string. */
  grep(args: GrepArguments): Promise<Array<GrepRow>> {
    return this.all(["grep", {"repo": "text", "pattern": "text", "rev": "text", "path": "text", "ignore_case": "boolean", "paths": "text[]", "fixed_strings": "boolean", "context": "integer"}, {"path": "text", "line": "integer", "content": "text"}], args);
  }

  /** Lists the hooks that were added to a tenant, or to a repository. */
  hooks(args: HooksArguments): Promise<Array<HooksRow>> {
    return this.all(["hooks", {"scope": "text"}, {"event": "text", "function": "text", "added_by": "text"}], args);
  }

  /** Lists the changes to a JSON, YAML, TOML, CSV or PO file, by JSON Pointer. */
  jsonDiff(args: JsonDiffArguments): Promise<Array<JsonDiffRow>> {
    return this.all(["json_diff", {"repo": "text", "base": "text", "head": "text", "path": "text", "encoding": "text", "source_repo": "text", "format": "text"}, {"pointer": "text", "old_value": "jsonb", "new_value": "jsonb", "status": "text"}], args);
  }

  /** Lists each entry of a directory with the commit that last changed it. */
  lastCommits(args: LastCommitsArguments): Promise<Array<LastCommitsRow>> {
    return this.all(["last_commits", {"repo": "text", "path": "text", "rev": "text", "mailmap": "boolean"}, {"path": "text", "type": "text", "oid": "text", "author_name": "text", "author_email": "text", "authored_at": "timestamptz", "committed_at": "timestamptz", "message": "text"}], args);
  }

  /** Lists the large files that a repository stores, or the one with that hash. */
  lfsObjects(args: LfsObjectsArguments): Promise<Array<LfsObjectsRow>> {
    return this.all(["lfs_objects", {"repo": "text", "oid": "text"}, {"oid": "text", "size": "bigint", "stored_at": "timestamptz"}], args);
  }

  /** Lists the large files that the wanted revisions point at in their history, less that of those had. */
  lfsPointers(args: LfsPointersArguments): Promise<Array<LfsPointersRow>> {
    return this.all(["lfs_pointers", {"repo": "text", "want": "text[]", "have": "text[]"}, {"oid": "text", "size": "bigint", "is_stored": "boolean"}], args);
  }

  /** Reads a large file by its hash, in chunks. */
  lfsStream(args: LfsStreamArguments): Promise<Array<Uint8Array>> {
    return this.all(["lfs_stream", {"repo": "text", "oid": "text", "start": "bigint", "length": "bigint"}, {"": "bytea"}], args);
  }

  /** Lets what an erasure took out be stored again. Its record stays. */
  liftErasure(args: LiftErasureArguments): Promise<void> {
    return this.one(["lift_erasure", {"repo": "text", "id": "uuid"}, {}], args);
  }

  /** Tells others that the caller is at work on a file, and returns the lock's id. */
  lockFile(args: LockFileArguments): Promise<string> {
    return this.one(["lock_file", {"repo": "text", "path": "text"}, {"": "uuid"}], args);
  }

  /** Lists commits, in the order of git log. Pass a row's cursor as after for the next page. */
  log(args: LogArguments): Promise<Array<LogRow>> {
    return this.all(["log", {"repo": "text", "rev": "text", "path": "text", "max_count": "integer", "since": "timestamptz", "until": "timestamptz", "first_parent": "boolean", "follow": "boolean", "after": "text", "paths": "text[]", "author": "text", "grep": "text", "ignore_case": "boolean", "fixed_strings": "boolean", "all_refs": "boolean", "source_repo": "text", "mailmap": "boolean"}, {"oid": "text", "tree": "text", "parents": "text[]", "author_name": "text", "author_email": "text", "authored_at": "timestamptz", "committer_name": "text", "committer_email": "text", "committed_at": "timestamptz", "message": "text", "tags": "text[]", "version": "bigint", "cursor": "text"}], args);
  }

  /** Merges a revision into a branch, and returns the branch's new tip. */
  merge(args: MergeArguments): Promise<string> {
    return this.one(["merge", {"repo": "text", "source": "text", "target": "text", "message": "text", "author": "text", "at": "timestamptz", "ff": "text", "squash": "boolean", "favor": "text", "resolutions": "jsonb", "json_merge": "boolean", "expected": "text", "allow_unrelated": "boolean", "committer": "text", "source_repo": "text", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean", "for_signing": "boolean"}, {"": "text"}], args);
  }

  /** The same, with a signature from `sign`. The database never sees the key. */
  signedMerge(args: Omit<MergeArguments, 'for_signing'>, sign: Signer): Promise<string> {
    return signed(this, () => this.merge({ ...args, for_signing: true }), args, sign);
  }

  /** Gives the best common ancestor of two commits, or NULL if they have none. */
  mergeBase(args: MergeBaseArguments): Promise<string | null> {
    return this.one(["merge_base", {"repo": "text", "a": "text", "b": "text", "source_repo": "text"}, {"": "text"}], args);
  }

  /** Brings a revision's versioned tags into a branch, without its changes. */
  mergeTags(args: MergeTagsArguments): Promise<string | null> {
    return this.one(["merge_tags", {"repo": "text", "source": "text", "target": "text", "message": "text", "author": "text", "at": "timestamptz", "favor": "text", "resolutions": "jsonb", "expected": "text"}, {"": "text"}], args);
  }

  /** Lists the metrics of the whole server, a row for each series. */
  metrics(): Promise<Array<MetricsRow>> {
    return this.all(["metrics", {}, {"name": "text", "labels": "jsonb", "value": "double precision", "type": "text", "help": "text"}], {});
  }

  /** Returns the metrics of the whole server in Prometheus's text format. */
  metricsText(): Promise<string | null> {
    return this.one(["metrics_text", {}, {"": "text"}], {});
  }

  /** Attaches a note to a commit or another object, which keeps its id. */
  note(args: NoteArguments): Promise<string> {
    return this.one(["note", {"repo": "text", "rev": "text", "message": "text", "ref": "text", "force": "boolean", "append": "boolean", "author": "text", "at": "timestamptz"}, {"": "text"}], args);
  }

  /** Gives the note on one object, or lists all notes. */
  notes(args: NotesArguments): Promise<Array<NotesRow>> {
    return this.all(["notes", {"repo": "text", "rev": "text", "ref": "text"}, {"oid": "text", "message": "text", "note_oid": "text"}], args);
  }

  /** Reads any Git object, as stored. */
  object(args: ObjectArguments): Promise<ObjectRow> {
    return this.one(["object", {"repo": "text", "oid": "text"}, {"type": "text", "size": "bigint", "content": "bytea"}], args);
  }

  /** Lists the settings of a repository that branchly_repos and branchly_rules have no column for. */
  options(args: OptionsArguments): Promise<Array<OptionsRow>> {
    return this.all(["options", {"repo": "text"}, {"name": "text", "value": "text"}], args);
  }

  /** Makes a Git pack of what the wanted revisions reach, less what those had reach. */
  pack(args: PackArguments): Promise<Uint8Array> {
    return this.one(["pack", {"repo": "text", "want": "text[]", "have": "text[]"}, {"": "bytea"}], args);
  }

  /** The same as branchly_pack, in chunks, for a pack of any size. */
  packStream(args: PackStreamArguments): Promise<Array<Uint8Array>> {
    return this.all(["pack_stream", {"repo": "text", "want": "text[]", "have": "text[]"}, {"": "bytea"}], args);
  }

  /** Makes a patch that git apply takes, binary files included. */
  patch(args: PatchArguments): Promise<Uint8Array> {
    return this.one(["patch", {"repo": "text", "base": "text", "head": "text", "path": "text", "renames": "boolean", "context": "integer", "algorithm": "text", "paths": "text[]", "source_repo": "text"}, {"": "bytea"}], args);
  }

  /** Shows whether a merge, an edit or a patch would be clean, and each conflict in a form that can be sent back. */
  preview(args: PreviewArguments): Promise<PreviewRow> {
    return this.one(["preview", {"repo": "text", "source": "text", "target": "text", "files": "jsonb", "delete": "text[]", "patch": "text", "patch_bytes": "bytea", "base": "text", "conflict_style": "text", "encoding": "text", "json_merge": "boolean", "operation": "text", "mainline": "integer", "allow_unrelated": "boolean", "source_repo": "text", "recount": "boolean", "strip": "integer", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"clean": "boolean", "source_oid": "text", "target_oid": "text", "conflicts": "jsonb"}], args);
  }

  /** Sets the rule for the refs that match a pattern: by default, no rewriting and no deletion. */
  protect(args: ProtectArguments): Promise<void> {
    return this.one(["protect", {"repo": "text", "pattern": "text", "allow_force": "boolean", "allow_delete": "boolean", "roles": "text[]", "tokens": "text[]", "paths": "text[]", "require_signed": "boolean"}, {}], args);
  }

  /** Within a hook, gives the options of git push -o. */
  pushOptions(): Promise<string[] | null> {
    return this.one(["push_options", {}, {"": "text[]"}], {});
  }

  /** Reads a file's bytes, or a range of them. With lfs, it follows a Git LFS pointer. */
  read(args: ReadArguments): Promise<Uint8Array | null> {
    return this.one(["read", {"repo": "text", "path": "text", "rev": "text", "missing_ok": "boolean", "lfs": "boolean", "start": "bigint", "length": "bigint"}, {"": "bytea"}], args);
  }

  /** Reads a JSON, YAML, TOML, CSV or PO file as jsonb. */
  readJson(args: ReadJsonArguments): Promise<unknown | null> {
    return this.one(["read_json", {"repo": "text", "path": "text", "rev": "text", "missing_ok": "boolean", "encoding": "text", "format": "text"}, {"": "jsonb"}], args);
  }

  /** The same as branchly_read, in chunks, for a file of any size. */
  readStream(args: ReadStreamArguments): Promise<Array<Uint8Array>> {
    return this.all(["read_stream", {"repo": "text", "path": "text", "rev": "text", "lfs": "boolean", "start": "bigint", "length": "bigint"}, {"": "bytea"}], args);
  }

  /** Reads a file as text. */
  readText(args: ReadTextArguments): Promise<string | null> {
    return this.one(["read_text", {"repo": "text", "path": "text", "rev": "text", "missing_ok": "boolean", "encoding": "text"}, {"": "text"}], args);
  }

  /** Replays a branch's own commits on top of another revision, all or none. */
  rebase(args: RebaseArguments): Promise<string> {
    return this.one(["rebase", {"repo": "text", "branch": "text", "onto": "text", "author": "text", "at": "timestamptz", "favor": "text", "resolutions": "jsonb", "json_merge": "boolean", "expected": "text", "committer": "text", "source_repo": "text", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"": "text"}], args);
  }

  /** Answers POST git-receive-pack: takes a push. Send the report after committing. */
  receivePack(args: ReceivePackArguments): Promise<Uint8Array> {
    return this.one(["receive_pack", {"repo": "text", "request": "bytea"}, {"": "bytea"}], args);
  }

  /** Gives the lineage of branches and tags as Lance's metadata files. */
  refMetadata(args: RefMetadataArguments): Promise<Array<RefMetadataRow>> {
    return this.all(["ref_metadata", {"repo": "text"}, {"path": "text", "metadata": "jsonb"}], args);
  }

  /** Lists the moves of one ref or of all, newest first. */
  reflog(args: ReflogArguments): Promise<Array<ReflogRow>> {
    return this.all(["reflog", {"repo": "text", "ref": "text"}, {"ref": "text", "old_oid": "text", "new_oid": "text", "action": "text", "actor": "text", "at": "timestamptz"}], args);
  }

  /** Lists refs by their full names. */
  refs(args: RefsArguments): Promise<Array<RefsRow>> {
    return this.all(["refs", {"repo": "text", "prefix": "text", "contains": "text"}, {"name": "text", "oid": "text"}], args);
  }

  /** Lists a repository's remotes, and how each fares. */
  remotes(args: RemotesArguments): Promise<Array<RemotesRow>> {
    return this.all(["remotes", {"repo": "text"}, {"name": "text", "url": "text", "direction": "text", "refs": "text[]", "every_seconds": "integer", "on_diverged": "text", "allow_force": "boolean", "allow_delete": "boolean", "last_success_at": "timestamptz", "last_error": "text", "next_sync_at": "timestamptz", "diverged": "text[]", "stopped": "jsonb"}], args);
  }

  /** Takes back what branchly_add_administrator gave. */
  removeAdministrator(args: RemoveAdministratorArguments): Promise<void> {
    return this.one(["remove_administrator", {"role": "text"}, {}], args);
  }

  /** Removes a hook. */
  removeHook(args: RemoveHookArguments): Promise<void> {
    return this.one(["remove_hook", {"scope": "text", "event": "text", "function": "text"}, {}], args);
  }

  /** Removes a remote. Both repositories keep their branches and tags. */
  removeRemote(args: RemoveRemoteArguments): Promise<void> {
    return this.one(["remove_remote", {"repo": "text", "name": "text"}, {}], args);
  }

  /** Takes a key off the list, with its revocation. */
  removeSigner(args: RemoveSignerArguments): Promise<void> {
    return this.one(["remove_signer", {"scope": "text", "key": "text"}, {}], args);
  }

  /** Renames a branch. */
  renameBranch(args: RenameBranchArguments): Promise<void> {
    return this.one(["rename_branch", {"repo": "text", "name": "text", "new_name": "text"}, {}], args);
  }

  /** Lists the repositories that the caller may read. */
  repos(args: ReposArguments = {}): Promise<Array<ReposRow>> {
    return this.all(["repos", {"tenant": "text"}, {"repo": "text", "description": "text", "default_branch": "text", "object_format": "text", "created_at": "timestamptz", "updated_at": "timestamptz", "size_bytes": "bigint", "json_merge": "boolean", "ref_names": "text", "archived": "boolean"}], args);
  }

  /** Gives the id that a revision stands for. */
  resolve(args: ResolveArguments): Promise<string> {
    return this.one(["resolve", {"repo": "text", "rev": "text"}, {"": "text"}], args);
  }

  /** Commits a file or directory as it was at a revision. */
  restore(args: RestoreArguments): Promise<string | null> {
    return this.one(["restore", {"repo": "text", "path": "text", "rev": "text", "branch": "text", "message": "text", "author": "text", "at": "timestamptz", "expected": "text", "missing_ok": "boolean", "for_signing": "boolean"}, {"": "text"}], args);
  }

  /** The same, with a signature from `sign`. The database never sees the key. */
  signedRestore(args: Omit<RestoreArguments, 'for_signing'>, sign: Signer): Promise<string> {
    return signed(this, () => this.restore({ ...args, for_signing: true }), args, sign);
  }

  /** Undoes one commit's changes on a branch, in a new commit. */
  revert(args: RevertArguments): Promise<string | null> {
    return this.one(["revert", {"repo": "text", "rev": "text", "branch": "text", "message": "text", "author": "text", "at": "timestamptz", "mainline": "integer", "favor": "text", "resolutions": "jsonb", "json_merge": "boolean", "expected": "text", "committer": "text", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean", "for_signing": "boolean"}, {"": "text"}], args);
  }

  /** The same, with a signature from `sign`. The database never sees the key. */
  signedRevert(args: Omit<RevertArguments, 'for_signing'>, sign: Signer): Promise<string> {
    return signed(this, () => this.revert({ ...args, for_signing: true }), args, sign);
  }

  /** Takes back what branchly_grant gave. */
  revoke(args: RevokeArguments): Promise<void> {
    return this.one(["revoke", {"role": "text", "tenant": "text", "name": "text"}, {}], args);
  }

  /** Stops trusting all that a key has signed or will sign, whatever its date. */
  revokeSigner(args: RevokeSignerArguments): Promise<void> {
    return this.one(["revoke_signer", {"scope": "text", "key": "text"}, {}], args);
  }

  /** Deletes a token. */
  revokeToken(args: RevokeTokenArguments): Promise<void> {
    return this.one(["revoke_token", {"id": "uuid"}, {}], args);
  }

  /** Lists a repository's rules. */
  rules(args: RulesArguments): Promise<Array<RulesRow>> {
    return this.all(["rules", {"repo": "text"}, {"pattern": "text", "allow_force": "boolean", "allow_delete": "boolean", "roles": "text[]", "tokens": "text[]", "paths": "text[]"}], args);
  }

  /** Bounds what a tenant or a repository may store. NULL removes the quota. */
  setQuota(args: SetQuotaArguments): Promise<void> {
    return this.one(["set_quota", {"scope": "text", "max_bytes": "bigint"}, {}], args);
  }

  /** Sets versioned tags from lines of "tag NAME ID", in one commit. */
  setTagsText(args: SetTagsTextArguments): Promise<string | null> {
    return this.one(["set_tags_text", {"repo": "text", "content": "text", "branch": "text", "force": "boolean", "replace": "boolean", "message": "text", "author": "text", "at": "timestamptz", "expected": "text"}, {"": "text"}], args);
  }

  /** Adds its signature to what for_signing made, moves the branch or places the tag, and returns the new id. */
  sign(args: SignArguments): Promise<string> {
    return this.one(["sign", {"repo": "text", "oid": "text", "signature": "text", "branch": "text", "force": "boolean"}, {"": "text"}], args);
  }

  /** Lists the signers of a tenant, or those that a repository has beside them. */
  signers(args: SignersArguments): Promise<Array<SignersRow>> {
    return this.all(["signers", {"scope": "text"}, {"email": "text", "key": "text", "valid_from": "timestamptz", "valid_until": "timestamptz", "revoked_at": "timestamptz", "public_key": "text"}], args);
  }

  /** Gives the bytes to sign for what for_signing made, or NULL if the branch has that commit already. */
  signingPayload(args: SigningPayloadArguments): Promise<Uint8Array | null> {
    return this.one(["signing_payload", {"repo": "text", "oid": "text", "branch": "text"}, {"": "bytea"}], args);
  }

  /** Asks for a remote, or all of a repository's, to be synced as soon as this transaction commits. */
  syncRemote(args: SyncRemoteArguments): Promise<void> {
    return this.one(["sync_remote", {"repo": "text", "name": "text"}, {}], args);
  }

  /** Places a tag, annotated when it has a message. */
  tag(args: TagArguments): Promise<string> {
    return this.one(["tag", {"repo": "text", "name": "text", "rev": "text", "message": "text", "author": "text", "at": "timestamptz", "force": "boolean", "for_signing": "boolean"}, {"": "text"}], args);
  }

  /** The same, with a signature from `sign`. The database never sees the key. */
  signedTag(args: Omit<TagArguments, 'for_signing'>, sign: Signer): Promise<string> {
    return signed(this, () => this.tag({ ...args, for_signing: true }), args, sign);
  }

  /** Shows who placed, moved or deleted a plain or versioned tag, newest first. */
  tagHistory(args: TagHistoryArguments): Promise<Array<TagHistoryRow>> {
    return this.all(["tag_history", {"repo": "text", "name": "text", "rev": "text"}, {"action": "text", "old_oid": "text", "new_oid": "text", "actor": "text", "at": "timestamptz", "commit_oid": "text"}], args);
  }

  /** Lists the tags, or those that contain a commit. */
  tags(args: TagsArguments): Promise<Array<TagsRow>> {
    return this.all(["tags", {"repo": "text", "contains": "text"}, {"name": "text", "oid": "text", "target": "text", "message": "text", "branch": "text", "version": "bigint", "created_at": "timestamptz"}], args);
  }

  /** Gives a commit's versioned tags as lines of "tag NAME ID". */
  tagsText(args: TagsTextArguments): Promise<string | null> {
    return this.one(["tags_text", {"repo": "text", "rev": "text"}, {"": "text"}], args);
  }

  /** Lists the caller's own tokens, and all of those where it is an admin. */
  tokens(args: TokensArguments = {}): Promise<Array<TokensRow>> {
    return this.all(["tokens", {"scope": "text"}, {"id": "uuid", "name": "text", "scope": "text", "permission": "text", "maker": "text", "created_at": "timestamptz", "expires_at": "timestamptz"}], args);
  }

  /** Makes a patch depend on a branch or another patch, and updates it. */
  topicAddDep(args: TopicAddDepArguments): Promise<string | null> {
    return this.one(["topic_add_dep", {"repo": "text", "topic": "text", "dep": "text", "author": "text", "at": "timestamptz", "favor": "text", "resolutions": "jsonb", "update": "boolean", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"": "text"}], args);
  }

  /** Starts a patch on top of branches or other patches, and returns its full name. */
  topicCreate(args: TopicCreateArguments): Promise<string | null> {
    return this.one(["topic_create", {"repo": "text", "nickname": "text", "deps": "text[]", "message": "text", "author": "text", "at": "timestamptz", "favor": "text", "resolutions": "jsonb", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"": "text"}], args);
  }

  /** Marks a patch as deleted. Its refs and history stay. */
  topicDelete(args: TopicDeleteArguments): Promise<string | null> {
    return this.one(["topic_delete", {"repo": "text", "topic": "text", "author": "text", "at": "timestamptz"}, {"": "text"}], args);
  }

  /** Gives one row for each file that a patch itself changes. */
  topicDiff(args: TopicDiffArguments): Promise<Array<TopicDiffRow>> {
    return this.all(["topic_diff", {"repo": "text", "topic": "text"}, {"path": "text", "old_path": "text", "status": "text", "old_oid": "text", "new_oid": "text", "additions": "integer", "deletions": "integer", "hunks": "jsonb", "patch": "text"}], args);
  }

  /** Writes a stack as an ordinary branch, with one commit for each patch. */
  topicExport(args: TopicExportArguments): Promise<string | null> {
    return this.one(["topic_export", {"repo": "text", "topic": "text", "branch": "text", "force": "boolean", "author": "text", "at": "timestamptz"}, {"": "text"}], args);
  }

  /** Gives a patch's own changes in the form that git apply takes. */
  topicPatch(args: TopicPatchArguments): Promise<Uint8Array | null> {
    return this.one(["topic_patch", {"repo": "text", "topic": "text"}, {"": "bytea"}], args);
  }

  /** Removes a dependency of a patch, and takes its changes out. */
  topicRemoveDep(args: TopicRemoveDepArguments): Promise<string | null> {
    return this.one(["topic_remove_dep", {"repo": "text", "topic": "text", "dep": "text", "author": "text", "at": "timestamptz", "favor": "text", "resolutions": "jsonb", "update": "boolean", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"": "text"}], args);
  }

  /** Gives the full name of the patch that a short name stands for. */
  topicResolve(args: TopicResolveArguments): Promise<string | null> {
    return this.one(["topic_resolve", {"repo": "text", "spec": "text", "current": "text", "author": "text", "at": "timestamptz"}, {"": "text"}], args);
  }

  /** Brings a patch, and those below it, up to date with their dependencies. */
  topicUpdate(args: TopicUpdateArguments): Promise<string | null> {
    return this.one(["topic_update", {"repo": "text", "topic": "text", "author": "text", "at": "timestamptz", "favor": "text", "resolutions": "jsonb", "merge_by_key": "boolean", "normalize": "boolean", "ignore_whitespace": "text", "decode_utf16": "boolean"}, {"": "text"}], args);
  }

  /** Lists the patches, and which of them need an update. */
  topics(args: TopicsArguments): Promise<Array<TopicsRow>> {
    return this.all(["topics", {"repo": "text", "with_deleted": "boolean"}, {"name": "text", "nickname": "text", "email": "text", "created_at": "timestamptz", "message": "text", "deps": "text[]", "flags": "text[]", "tip": "text", "base": "text", "stale": "boolean", "deleted": "boolean", "problem": "text"}], args);
  }

  /** Stores a Git bundle's objects, sets its refs, and returns how many refs it names. */
  unbundle(args: UnbundleArguments): Promise<number | null> {
    return this.one(["unbundle", {"repo": "text", "bundle": "bytea", "force": "boolean"}, {"": "bigint"}], args);
  }

  /** Removes the caller's lock on a file, or with force another's. */
  unlockFile(args: UnlockFileArguments): Promise<void> {
    return this.one(["unlock_file", {"repo": "text", "path": "text", "force": "boolean"}, {}], args);
  }

  /** Stores the objects of a Git pack, and returns how many it holds. */
  unpack(args: UnpackArguments): Promise<number | null> {
    return this.one(["unpack", {"repo": "text", "pack": "bytea"}, {"": "bigint"}], args);
  }

  /** Removes a rule. */
  unprotect(args: UnprotectArguments): Promise<void> {
    return this.one(["unprotect", {"repo": "text", "pattern": "text"}, {}], args);
  }

  /** Creates, moves or deletes a ref if it is as expected. NULL stands for absent. */
  updateRef(args: UpdateRefArguments): Promise<string | null> {
    return this.one(["update_ref", {"repo": "text", "name": "text", "new_oid": "text", "expected": "text", "force": "boolean"}, {"": "text"}], args);
  }

  /** Answers POST git-upload-pack, in chunks: one request of a clone or fetch. */
  uploadPack(args: UploadPackArguments): Promise<Array<Uint8Array>> {
    return this.all(["upload_pack", {"repo": "text", "request": "bytea", "protocol": "text"}, {"": "bytea"}], args);
  }

  /** Shows what a tenant or a repository stores. */
  usage(args: UsageArguments): Promise<UsageRow> {
    return this.one(["usage", {"scope": "text"}, {"size_bytes": "bigint", "quota_bytes": "bigint", "repos": "bigint", "loose_objects": "bigint", "packs": "bigint", "packed_objects": "bigint"}], args);
  }

  /** Acts with a token's rights alone until the transaction ends. False if it is not valid. */
  useToken(args: UseTokenArguments): Promise<boolean> {
    return this.one(["use_token", {"token": "text"}, {"": "boolean"}], args);
  }

  /** Checks the signature of a commit or an annotated tag against the signers. */
  verify(args: VerifyArguments): Promise<VerifyRow> {
    return this.one(["verify", {"repo": "text", "rev": "text"}, {"status": "text", "signer": "text", "key": "text", "format": "text", "oid": "text"}], args);
  }

  /** Tags a commit in a branch's history, by a new commit on that branch. */
  versionedTag(args: VersionedTagArguments): Promise<string | null> {
    return this.one(["versioned_tag", {"repo": "text", "name": "text", "rev": "text", "branch": "text", "force": "boolean", "message": "text", "author": "text", "at": "timestamptz", "expected": "text"}, {"": "text"}], args);
  }

  /** Lists the versioned tags that hold at a commit. */
  versionedTags(args: VersionedTagsArguments): Promise<Array<VersionedTagsRow>> {
    return this.all(["versioned_tags", {"repo": "text", "rev": "text"}, {"name": "text", "oid": "text"}], args);
  }

  /** Stores bytes for a later commit to use, and returns their id. */
  writeBlob(args: WriteBlobArguments): Promise<string> {
    return this.one(["write_blob", {"repo": "text", "content": "bytea"}, {"": "text"}], args);
  }

  /** Stores a large file, after any chunks that were fed, and returns the pointer to commit in its place. */
  writeLfs(args: WriteLfsArguments): Promise<string> {
    return this.one(["write_lfs", {"repo": "text", "content": "bytea", "oid": "text"}, {"": "text"}], args);
  }

  /** Stores text for a later commit to use, and returns its id. */
  writeText(args: WriteTextArguments): Promise<string> {
    return this.one(["write_text", {"repo": "text", "content": "text", "encoding": "text"}, {"": "text"}], args);
  }
}
