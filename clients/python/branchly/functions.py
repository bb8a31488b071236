# Written by `make reference`, from the catalog.
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any, cast

from . import rows
from .caller import Caller
from .calls import CALLS
from .shapes import Files, Resolutions


class Branchly(Caller):
    """Branchly's functions, on the caller's own connection."""

    def add_administrator(self, role: str) -> None:
        """Lets a role that is no superuser administer every tenant, and Branchly itself."""
        self._one(CALLS["add_administrator"], None, [role])

    def add_hook(self, scope: str, event: str, function: str) -> None:
        """Has a function called before or after each ref update in a tenant or a repository."""
        self._one(CALLS["add_hook"], None, [scope, event, function])

    def add_remote(self, repo: str, name: str, url: str, *, direction: str | None = None, refs: list[str] | None = None, every: timedelta | str | None = None, on_diverged: str | None = None, allow_force: bool | None = None, allow_delete: bool | None = None, replace: bool | None = None) -> None:
        """Has branchly sync keep the repository in step with one on a Git host."""
        self._one(CALLS["add_remote"], None, [repo, name, url, direction, refs, every, on_diverged, allow_force, allow_delete, replace])

    def add_signer(self, scope: str, email: str, public_key: str, *, valid_from: datetime | None = None, valid_until: datetime | None = None) -> str:
        """Lists an SSH or OpenPGP public key for an email, and returns its fingerprint."""
        return cast('str', self._one(CALLS["add_signer"], None, [scope, email, public_key, valid_from, valid_until]))

    def advertise(self, repo: str, service: str, *, protocol: str | None = None) -> bytes:
        """Answers GET info/refs. The protocol is the value of the Git-Protocol header."""
        return cast('bytes', self._one(CALLS["advertise"], None, [repo, service, protocol]))

    def ahead_behind(self, repo: str, base: str, head: str, *, source_repo: str | None = None) -> rows.AheadBehindRow:
        """Counts the commits that only head has, and that only base has."""
        return cast('rows.AheadBehindRow', self._one(CALLS["ahead_behind"], rows.AheadBehindRow, [repo, base, head, source_repo]))

    def alter_repo(self, repo: str, *, name: str | None = None, description: str | None = None, default_branch: str | None = None, json_merge: bool | None = None, ref_names: str | None = None, archived: bool | None = None, fsck_objects: bool | None = None, merge_by_key: bool | None = None, normalize: bool | None = None) -> None:
        """Changes the settings of a repository that are given."""
        self._one(CALLS["alter_repo"], None, [repo, name, description, default_branch, json_merge, ref_names, archived, fsck_objects, merge_by_key, normalize])

    def apply(self, repo: str, patch: str | bytes, *, message: str | None = None, branch: str | None = None, author: str | None = None, at: datetime | None = None, expected: str | None = None, base: str | None = None, recount: bool | None = None, strip: int | None = None, allow_empty: bool | None = None, committer: str | None = None, json_merge: bool | None = None, favor: str | None = None, resolutions: Resolutions | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str | None:
        """Commits a unified diff, or the mails of git format-patch, and returns the branch's new tip."""
        return cast('str | None', self._one(CALLS["apply"], None, [repo, patch, message, branch, author, at, expected, base, recount, strip, allow_empty, committer, json_merge, favor, resolutions, merge_by_key, normalize, ignore_whitespace, decode_utf16]))

    def archive(self, repo: str, *, rev: str | None = None, path: str | None = None, format: str | None = None, prefix: str | None = None) -> bytes:
        """Gives the files of a revision as a tar, tar.gz or zip file."""
        return cast('bytes', self._one(CALLS["archive"], None, [repo, rev, path, format, prefix]))

    def archive_stream(self, repo: str, *, rev: str | None = None, path: str | None = None, format: str | None = None, prefix: str | None = None, start: int | None = None, length: int | None = None) -> list[bytes]:
        """The same as branchly_archive, in chunks, for an archive of any size."""
        return cast('list[bytes]', self._all(CALLS["archive_stream"], None, [repo, rev, path, format, prefix, start, length]))

    def blame(self, repo: str, path: str, *, rev: str | None = None, first_line: int | None = None, last_line: int | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None, mailmap: bool | None = None, ignore_revs: list[str] | None = None, ignore_revs_file: str | None = None) -> list[rows.BlameRow]:
        """Gives each line of a file with the commit that last changed it."""
        return cast('list[rows.BlameRow]', self._all(CALLS["blame"], rows.BlameRow, [repo, path, rev, first_line, last_line, ignore_whitespace, decode_utf16, mailmap, ignore_revs, ignore_revs_file]))

    def branch(self, repo: str, name: str, *, start: str | None = None, force: bool | None = None, expected: str | None = None) -> str:
        """Creates a branch, or with force moves one."""
        return cast('str', self._one(CALLS["branch"], None, [repo, name, start, force, expected]))

    def branches(self, repo: str, *, contains: str | None = None) -> list[rows.BranchesRow]:
        """Lists the branches, or those that contain a commit."""
        return cast('list[rows.BranchesRow]', self._all(CALLS["branches"], rows.BranchesRow, [repo, contains]))

    def bundle(self, repo: str, *, want: list[str] | None = None, have: list[str] | None = None) -> bytes:
        """Makes a Git bundle, which git clone and git fetch read."""
        return cast('bytes', self._one(CALLS["bundle"], None, [repo, want, have]))

    def bundle_stream(self, repo: str, *, want: list[str] | None = None, have: list[str] | None = None) -> list[bytes]:
        """The same as branchly_bundle, in chunks, for a bundle of any size."""
        return cast('list[bytes]', self._all(CALLS["bundle_stream"], None, [repo, want, have]))

    def changed_files(self, repo: str, *, old_oid: str | None = None, new_oid: str | None = None, path: str | None = None) -> list[rows.ChangedFilesRow]:
        """Lists the files that differ between two commits, with their new content. NULL stands for no commit."""
        return cast('list[rows.ChangedFilesRow]', self._all(CALLS["changed_files"], rows.ChangedFilesRow, [repo, old_oid, new_oid, path]))

    def changes(self, *, after: str | None = None, max_count: int | None = None) -> list[rows.ChangesRow]:
        """Lists the ref updates after a cursor, in every repository that the caller may read."""
        return cast('list[rows.ChangesRow]', self._all(CALLS["changes"], rows.ChangesRow, [after, max_count]))

    def cherry_pick(self, repo: str, rev: str, *, branch: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, mainline: int | None = None, favor: str | None = None, resolutions: Resolutions | None = None, json_merge: bool | None = None, expected: str | None = None, committer: str | None = None, source_repo: str | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None, for_signing: bool | None = None) -> str | None:
        """Repeats one commit's changes on a branch, keeping its author."""
        return cast('str | None', self._one(CALLS["cherry_pick"], None, [repo, rev, branch, message, author, at, mainline, favor, resolutions, json_merge, expected, committer, source_repo, merge_by_key, normalize, ignore_whitespace, decode_utf16, for_signing]))

    def commit(self, repo: str, message: str, *, files: Files | None = None, delete: list[str] | None = None, branch: str | None = None, author: str | None = None, at: datetime | None = None, expected: str | None = None, base: str | None = None, tags: list[str] | None = None, allow_empty: bool | None = None, committer: str | None = None, json_merge: bool | None = None, favor: str | None = None, resolutions: Resolutions | None = None, orphan: bool | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None, for_signing: bool | None = None) -> str | None:
        """Writes and deletes files on a branch, and returns the commit's id."""
        return cast('str | None', self._one(CALLS["commit"], None, [repo, message, files, delete, branch, author, at, expected, base, tags, allow_empty, committer, json_merge, favor, resolutions, orphan, merge_by_key, normalize, ignore_whitespace, decode_utf16, for_signing]))

    def compare_tags(self, repo: str, base: str, head: str) -> list[rows.CompareTagsRow]:
        """Lists the versioned tags in which two commits differ."""
        return cast('list[rows.CompareTagsRow]', self._all(CALLS["compare_tags"], rows.CompareTagsRow, [repo, base, head]))

    def conflicts(self, repo: str, source: str, *, target: str | None = None, json_merge: bool | None = None, operation: str | None = None, mainline: int | None = None, allow_unrelated: bool | None = None, conflict_style: str | None = None, source_repo: str | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> list[rows.ConflictsRow]:
        """Shows the conflicts that a merge, cherry-pick or revert would meet, and writes nothing."""
        return cast('list[rows.ConflictsRow]', self._all(CALLS["conflicts"], rows.ConflictsRow, [repo, source, target, json_merge, operation, mainline, allow_unrelated, conflict_style, source_repo, merge_by_key, normalize, ignore_whitespace, decode_utf16]))

    def create_policy(self, name: str, expression: str, *, restricts: str | None = None) -> None:
        """Confines access to the repositories whose row of branchly.repos meets a condition."""
        self._one(CALLS["create_policy"], None, [name, expression, restricts])

    def create_repo(self, repo: str, *, description: str | None = None, default_branch: str | None = None, object_format: str | None = None, initial_commit: bool | None = None, ref_names: str | None = None, json_merge: bool | None = None, fsck_objects: bool | None = None, merge_by_key: bool | None = None, normalize: bool | None = None) -> str:
        """Creates a repository, and returns its full name."""
        return cast('str', self._one(CALLS["create_repo"], None, [repo, description, default_branch, object_format, initial_commit, ref_names, json_merge, fsck_objects, merge_by_key, normalize]))

    def create_token(self, scope: str, permission: str, *, expires_at: datetime | None = None, name: str | None = None) -> str:
        """Makes a token for a tenant or a repository, and returns its secret, once."""
        return cast('str', self._one(CALLS["create_token"], None, [scope, permission, expires_at, name]))

    def delete_branch(self, repo: str, name: str) -> None:
        """Deletes a branch other than the default."""
        self._one(CALLS["delete_branch"], None, [repo, name])

    def delete_note(self, repo: str, rev: str, *, ref: str | None = None, author: str | None = None, at: datetime | None = None) -> str:
        """Removes an object's note."""
        return cast('str', self._one(CALLS["delete_note"], None, [repo, rev, ref, author, at]))

    def delete_repo(self, repo: str, confirm: bool) -> None:
        """Deletes a repository with all of its history."""
        self._one(CALLS["delete_repo"], None, [repo, confirm])

    def delete_tag(self, repo: str, name: str) -> None:
        """Deletes a tag."""
        self._one(CALLS["delete_tag"], None, [repo, name])

    def delete_versioned_tag(self, repo: str, name: str, *, branch: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, expected: str | None = None) -> str | None:
        """Removes a versioned tag from a branch, by a new commit."""
        return cast('str | None', self._one(CALLS["delete_versioned_tag"], None, [repo, name, branch, message, author, at, expected]))

    def diff(self, repo: str, base: str, *, head: str | None = None, path: str | None = None, renames: bool | None = None, context: int | None = None, algorithm: str | None = None, with_hunks: bool | None = None, with_patch: bool | None = None, paths: list[str] | None = None, source_repo: str | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> list[rows.DiffRow]:
        """Compares two revisions, a range or one commit, and gives one row for each changed file."""
        return cast('list[rows.DiffRow]', self._all(CALLS["diff"], rows.DiffRow, [repo, base, head, path, renames, context, algorithm, with_hunks, with_patch, paths, source_repo, ignore_whitespace, decode_utf16]))

    def diff_file(self, repo: str, path: str, base: str, *, head: str | None = None, renames: bool | None = None, context: int | None = None, algorithm: str | None = None, with_hunks: bool | None = None, with_patch: bool | None = None, source_repo: str | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> list[rows.DiffFileRow]:
        """Gives one file's row of branchly_diff, or no row if the file is unchanged."""
        return cast('list[rows.DiffFileRow]', self._all(CALLS["diff_file"], rows.DiffFileRow, [repo, path, base, head, renames, context, algorithm, with_hunks, with_patch, source_repo, ignore_whitespace, decode_utf16]))

    def drop_policy(self, name: str) -> None:
        """Removes a policy."""
        self._one(CALLS["drop_policy"], None, [name])

    def erase(self, repo: str, *, paths: list[str] | None = None, blobs: list[str] | None = None, texts: list[str] | None = None, replacement: str | None = None, dry_run: bool | None = None, bypass_rules: bool | None = None, move_holds: bool | None = None, reason: str | None = None) -> list[rows.EraseRow]:
        """Rewrites all history without some paths, blobs or text, prunes the old, and lists what changed."""
        return cast('list[rows.EraseRow]', self._all(CALLS["erase"], rows.EraseRow, [repo, paths, blobs, texts, replacement, dry_run, bypass_rules, move_holds, reason]))

    def erasures(self, repo: str) -> list[rows.ErasuresRow]:
        """Lists a repository's erasures, oldest first."""
        return cast('list[rows.ErasuresRow]', self._all(CALLS["erasures"], rows.ErasuresRow, [repo]))

    def expect_lfs(self, repo: str, oid: str, size: int) -> bool:
        """Says whether a large file must still be sent, and refuses one that there is no room for."""
        return cast('bool', self._one(CALLS["expect_lfs"], None, [repo, oid, size]))

    def fast_import(self, repo: str, stream: bytes, *, force: bool | None = None, object_format: str | None = None) -> int | None:
        """Stores the history in a fast-import stream, sets its refs, and returns how many refs it names."""
        return cast('int | None', self._one(CALLS["fast_import"], None, [repo, stream, force, object_format]))

    def feed(self, repo: str, chunk: bytes, *, fast_import: bool | None = None, lfs: bool | None = None) -> int | None:
        """Puts bytes ahead of the next pack, bundle, push or large file in this transaction, and returns how many wait."""
        return cast('int | None', self._one(CALLS["feed"], None, [repo, chunk, fast_import, lfs]))

    def file_locks(self, repo: str) -> list[rows.FileLocksRow]:
        """Lists the locked files."""
        return cast('list[rows.FileLocksRow]', self._all(CALLS["file_locks"], rows.FileLocksRow, [repo]))

    def files(self, repo: str, *, path: str | None = None, rev: str | None = None, recursive: bool | None = None, with_content: bool | None = None, paths: list[str] | None = None) -> list[rows.FilesRow]:
        """Lists a directory, or all files under it."""
        return cast('list[rows.FilesRow]', self._all(CALLS["files"], rows.FilesRow, [repo, path, rev, recursive, with_content, paths]))

    def fork(self, repo: str, new_repo: str, *, object_format: str | None = None) -> str:
        """Creates a repository with another's history, converted if another object format is asked for."""
        return cast('str', self._one(CALLS["fork"], None, [repo, new_repo, object_format]))

    def fsck(self, repo: str) -> list[rows.FsckRow]:
        """Checks everything that a repository stores, and gives one row for each problem."""
        return cast('list[rows.FsckRow]', self._all(CALLS["fsck"], rows.FsckRow, [repo]))

    def gc(self, repo: str, *, prune_after: timedelta | str | None = None) -> rows.GcRow:
        """Packs loose objects, merges packs, expires the reflog, and prunes what nothing reaches."""
        return cast('rows.GcRow', self._one(CALLS["gc"], rows.GcRow, [repo, prune_after]))

    def get_commit(self, repo: str, rev: str, *, mailmap: bool | None = None) -> rows.GetCommitRow:
        """Reads one commit."""
        return cast('rows.GetCommitRow', self._one(CALLS["get_commit"], rows.GetCommitRow, [repo, rev, mailmap]))

    def grant(self, role: str, tenant: str, permission: str, *, name: str | None = None) -> None:
        """Gives a role read, write or admin on a tenant, or on one of its repositories."""
        self._one(CALLS["grant"], None, [role, tenant, permission, name])

    def grep(self, repo: str, pattern: str, *, rev: str | None = None, path: str | None = None, ignore_case: bool | None = None, paths: list[str] | None = None, fixed_strings: bool | None = None, context: int | None = None) -> list[rows.GrepRow]:
        """Finds the lines of text files that match a regular expression, or hold a string."""
        return cast('list[rows.GrepRow]', self._all(CALLS["grep"], rows.GrepRow, [repo, pattern, rev, path, ignore_case, paths, fixed_strings, context]))

    def hooks(self, scope: str) -> list[rows.HooksRow]:
        """Lists the hooks that were added to a tenant, or to a repository."""
        return cast('list[rows.HooksRow]', self._all(CALLS["hooks"], rows.HooksRow, [scope]))

    def json_diff(self, repo: str, base: str, head: str, path: str, *, encoding: str | None = None, source_repo: str | None = None, format: str | None = None) -> list[rows.JsonDiffRow]:
        """Lists the changes to a JSON, YAML, TOML, CSV or PO file, by JSON Pointer."""
        return cast('list[rows.JsonDiffRow]', self._all(CALLS["json_diff"], rows.JsonDiffRow, [repo, base, head, path, encoding, source_repo, format]))

    def last_commits(self, repo: str, *, path: str | None = None, rev: str | None = None, mailmap: bool | None = None) -> list[rows.LastCommitsRow]:
        """Lists each entry of a directory with the commit that last changed it."""
        return cast('list[rows.LastCommitsRow]', self._all(CALLS["last_commits"], rows.LastCommitsRow, [repo, path, rev, mailmap]))

    def lfs_objects(self, repo: str, *, oid: str | None = None) -> list[rows.LfsObjectsRow]:
        """Lists the large files that a repository stores, or the one with that hash."""
        return cast('list[rows.LfsObjectsRow]', self._all(CALLS["lfs_objects"], rows.LfsObjectsRow, [repo, oid]))

    def lfs_pointers(self, repo: str, *, want: list[str] | None = None, have: list[str] | None = None) -> list[rows.LfsPointersRow]:
        """Lists the large files that the wanted revisions point at in their history, less that of those had."""
        return cast('list[rows.LfsPointersRow]', self._all(CALLS["lfs_pointers"], rows.LfsPointersRow, [repo, want, have]))

    def lfs_stream(self, repo: str, oid: str, *, start: int | None = None, length: int | None = None) -> list[bytes]:
        """Reads a large file by its hash, in chunks."""
        return cast('list[bytes]', self._all(CALLS["lfs_stream"], None, [repo, oid, start, length]))

    def lift_erasure(self, repo: str, id: str) -> None:
        """Lets what an erasure took out be stored again. Its record stays."""
        self._one(CALLS["lift_erasure"], None, [repo, id])

    def lock_file(self, repo: str, path: str) -> str:
        """Tells others that the caller is at work on a file, and returns the lock's id."""
        return cast('str', self._one(CALLS["lock_file"], None, [repo, path]))

    def log(self, repo: str, *, rev: str | None = None, path: str | None = None, max_count: int | None = None, since: datetime | None = None, until: datetime | None = None, first_parent: bool | None = None, follow: bool | None = None, after: str | None = None, paths: list[str] | None = None, author: str | None = None, grep: str | None = None, ignore_case: bool | None = None, fixed_strings: bool | None = None, all_refs: bool | None = None, source_repo: str | None = None, mailmap: bool | None = None) -> list[rows.LogRow]:
        """Lists commits, in the order of git log. Pass a row's cursor as after for the next page."""
        return cast('list[rows.LogRow]', self._all(CALLS["log"], rows.LogRow, [repo, rev, path, max_count, since, until, first_parent, follow, after, paths, author, grep, ignore_case, fixed_strings, all_refs, source_repo, mailmap]))

    def merge(self, repo: str, source: str, *, target: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, ff: str | None = None, squash: bool | None = None, favor: str | None = None, resolutions: Resolutions | None = None, json_merge: bool | None = None, expected: str | None = None, allow_unrelated: bool | None = None, committer: str | None = None, source_repo: str | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None, for_signing: bool | None = None) -> str:
        """Merges a revision into a branch, and returns the branch's new tip."""
        return cast('str', self._one(CALLS["merge"], None, [repo, source, target, message, author, at, ff, squash, favor, resolutions, json_merge, expected, allow_unrelated, committer, source_repo, merge_by_key, normalize, ignore_whitespace, decode_utf16, for_signing]))

    def merge_base(self, repo: str, a: str, b: str, *, source_repo: str | None = None) -> str | None:
        """Gives the best common ancestor of two commits, or NULL if they have none."""
        return cast('str | None', self._one(CALLS["merge_base"], None, [repo, a, b, source_repo]))

    def merge_tags(self, repo: str, source: str, *, target: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, favor: str | None = None, resolutions: Resolutions | None = None, expected: str | None = None) -> str | None:
        """Brings a revision's versioned tags into a branch, without its changes."""
        return cast('str | None', self._one(CALLS["merge_tags"], None, [repo, source, target, message, author, at, favor, resolutions, expected]))

    def metrics(self) -> list[rows.MetricsRow]:
        """Lists the metrics of the whole server, a row for each series."""
        return cast('list[rows.MetricsRow]', self._all(CALLS["metrics"], rows.MetricsRow, []))

    def metrics_text(self) -> str | None:
        """Returns the metrics of the whole server in Prometheus's text format."""
        return cast('str | None', self._one(CALLS["metrics_text"], None, []))

    def note(self, repo: str, rev: str, message: str, *, ref: str | None = None, force: bool | None = None, append: bool | None = None, author: str | None = None, at: datetime | None = None) -> str:
        """Attaches a note to a commit or another object, which keeps its id."""
        return cast('str', self._one(CALLS["note"], None, [repo, rev, message, ref, force, append, author, at]))

    def notes(self, repo: str, *, rev: str | None = None, ref: str | None = None) -> list[rows.NotesRow]:
        """Gives the note on one object, or lists all notes."""
        return cast('list[rows.NotesRow]', self._all(CALLS["notes"], rows.NotesRow, [repo, rev, ref]))

    def object(self, repo: str, oid: str) -> rows.ObjectRow:
        """Reads any Git object, as stored."""
        return cast('rows.ObjectRow', self._one(CALLS["object"], rows.ObjectRow, [repo, oid]))

    def options(self, repo: str) -> list[rows.OptionsRow]:
        """Lists the settings of a repository that branchly_repos and branchly_rules have no column for."""
        return cast('list[rows.OptionsRow]', self._all(CALLS["options"], rows.OptionsRow, [repo]))

    def pack(self, repo: str, *, want: list[str] | None = None, have: list[str] | None = None) -> bytes:
        """Makes a Git pack of what the wanted revisions reach, less what those had reach."""
        return cast('bytes', self._one(CALLS["pack"], None, [repo, want, have]))

    def pack_stream(self, repo: str, *, want: list[str] | None = None, have: list[str] | None = None) -> list[bytes]:
        """The same as branchly_pack, in chunks, for a pack of any size."""
        return cast('list[bytes]', self._all(CALLS["pack_stream"], None, [repo, want, have]))

    def patch(self, repo: str, base: str, *, head: str | None = None, path: str | None = None, renames: bool | None = None, context: int | None = None, algorithm: str | None = None, paths: list[str] | None = None, source_repo: str | None = None) -> bytes:
        """Makes a patch that git apply takes, binary files included."""
        return cast('bytes', self._one(CALLS["patch"], None, [repo, base, head, path, renames, context, algorithm, paths, source_repo]))

    def preview(self, repo: str, *, source: str | None = None, target: str | None = None, files: Files | None = None, delete: list[str] | None = None, patch: str | None = None, patch_bytes: bytes | None = None, base: str | None = None, conflict_style: str | None = None, encoding: str | None = None, json_merge: bool | None = None, operation: str | None = None, mainline: int | None = None, allow_unrelated: bool | None = None, source_repo: str | None = None, recount: bool | None = None, strip: int | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> rows.PreviewRow:
        """Shows whether a merge, an edit or a patch would be clean, and each conflict in a form that can be sent back."""
        return cast('rows.PreviewRow', self._one(CALLS["preview"], rows.PreviewRow, [repo, source, target, files, delete, patch, patch_bytes, base, conflict_style, encoding, json_merge, operation, mainline, allow_unrelated, source_repo, recount, strip, merge_by_key, normalize, ignore_whitespace, decode_utf16]))

    def protect(self, repo: str, pattern: str, *, allow_force: bool | None = None, allow_delete: bool | None = None, roles: list[str] | None = None, tokens: list[str] | None = None, paths: list[str] | None = None, require_signed: bool | None = None) -> None:
        """Sets the rule for the refs that match a pattern: by default, no rewriting and no deletion."""
        self._one(CALLS["protect"], None, [repo, pattern, allow_force, allow_delete, roles, tokens, paths, require_signed])

    def push_options(self) -> list[str] | None:
        """Within a hook, gives the options of git push -o."""
        return cast('list[str] | None', self._one(CALLS["push_options"], None, []))

    def read(self, repo: str, path: str, *, rev: str | None = None, missing_ok: bool | None = None, lfs: bool | None = None, start: int | None = None, length: int | None = None) -> bytes | None:
        """Reads a file's bytes, or a range of them. With lfs, it follows a Git LFS pointer."""
        return cast('bytes | None', self._one(CALLS["read"], None, [repo, path, rev, missing_ok, lfs, start, length]))

    def read_json(self, repo: str, path: str, *, rev: str | None = None, missing_ok: bool | None = None, encoding: str | None = None, format: str | None = None) -> Any | None:
        """Reads a JSON, YAML, TOML, CSV or PO file as jsonb."""
        return cast('Any | None', self._one(CALLS["read_json"], None, [repo, path, rev, missing_ok, encoding, format]))

    def read_stream(self, repo: str, path: str, *, rev: str | None = None, lfs: bool | None = None, start: int | None = None, length: int | None = None) -> list[bytes]:
        """The same as branchly_read, in chunks, for a file of any size."""
        return cast('list[bytes]', self._all(CALLS["read_stream"], None, [repo, path, rev, lfs, start, length]))

    def read_text(self, repo: str, path: str, *, rev: str | None = None, missing_ok: bool | None = None, encoding: str | None = None) -> str | None:
        """Reads a file as text."""
        return cast('str | None', self._one(CALLS["read_text"], None, [repo, path, rev, missing_ok, encoding]))

    def rebase(self, repo: str, branch: str, onto: str, *, author: str | None = None, at: datetime | None = None, favor: str | None = None, resolutions: Resolutions | None = None, json_merge: bool | None = None, expected: str | None = None, committer: str | None = None, source_repo: str | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str:
        """Replays a branch's own commits on top of another revision, all or none."""
        return cast('str', self._one(CALLS["rebase"], None, [repo, branch, onto, author, at, favor, resolutions, json_merge, expected, committer, source_repo, merge_by_key, normalize, ignore_whitespace, decode_utf16]))

    def receive_pack(self, repo: str, request: bytes) -> bytes:
        """Answers POST git-receive-pack: takes a push. Send the report after committing."""
        return cast('bytes', self._one(CALLS["receive_pack"], None, [repo, request]))

    def ref_metadata(self, repo: str) -> list[rows.RefMetadataRow]:
        """Gives the lineage of branches and tags as Lance's metadata files."""
        return cast('list[rows.RefMetadataRow]', self._all(CALLS["ref_metadata"], rows.RefMetadataRow, [repo]))

    def reflog(self, repo: str, *, ref: str | None = None) -> list[rows.ReflogRow]:
        """Lists the moves of one ref or of all, newest first."""
        return cast('list[rows.ReflogRow]', self._all(CALLS["reflog"], rows.ReflogRow, [repo, ref]))

    def refs(self, repo: str, *, prefix: str | None = None, contains: str | None = None) -> list[rows.RefsRow]:
        """Lists refs by their full names."""
        return cast('list[rows.RefsRow]', self._all(CALLS["refs"], rows.RefsRow, [repo, prefix, contains]))

    def remotes(self, repo: str) -> list[rows.RemotesRow]:
        """Lists a repository's remotes, and how each fares."""
        return cast('list[rows.RemotesRow]', self._all(CALLS["remotes"], rows.RemotesRow, [repo]))

    def remove_administrator(self, role: str) -> None:
        """Takes back what branchly_add_administrator gave."""
        self._one(CALLS["remove_administrator"], None, [role])

    def remove_hook(self, scope: str, event: str, function: str) -> None:
        """Removes a hook."""
        self._one(CALLS["remove_hook"], None, [scope, event, function])

    def remove_remote(self, repo: str, name: str) -> None:
        """Removes a remote. Both repositories keep their branches and tags."""
        self._one(CALLS["remove_remote"], None, [repo, name])

    def remove_signer(self, scope: str, key: str) -> None:
        """Takes a key off the list, with its revocation."""
        self._one(CALLS["remove_signer"], None, [scope, key])

    def rename_branch(self, repo: str, name: str, new_name: str) -> None:
        """Renames a branch."""
        self._one(CALLS["rename_branch"], None, [repo, name, new_name])

    def repos(self, *, tenant: str | None = None) -> list[rows.ReposRow]:
        """Lists the repositories that the caller may read."""
        return cast('list[rows.ReposRow]', self._all(CALLS["repos"], rows.ReposRow, [tenant]))

    def resolve(self, repo: str, *, rev: str | None = None) -> str:
        """Gives the id that a revision stands for."""
        return cast('str', self._one(CALLS["resolve"], None, [repo, rev]))

    def restore(self, repo: str, path: str, rev: str, *, branch: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, expected: str | None = None, missing_ok: bool | None = None, for_signing: bool | None = None) -> str | None:
        """Commits a file or directory as it was at a revision."""
        return cast('str | None', self._one(CALLS["restore"], None, [repo, path, rev, branch, message, author, at, expected, missing_ok, for_signing]))

    def revert(self, repo: str, rev: str, *, branch: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, mainline: int | None = None, favor: str | None = None, resolutions: Resolutions | None = None, json_merge: bool | None = None, expected: str | None = None, committer: str | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None, for_signing: bool | None = None) -> str | None:
        """Undoes one commit's changes on a branch, in a new commit."""
        return cast('str | None', self._one(CALLS["revert"], None, [repo, rev, branch, message, author, at, mainline, favor, resolutions, json_merge, expected, committer, merge_by_key, normalize, ignore_whitespace, decode_utf16, for_signing]))

    def revoke(self, role: str, tenant: str, *, name: str | None = None) -> None:
        """Takes back what branchly_grant gave."""
        self._one(CALLS["revoke"], None, [role, tenant, name])

    def revoke_signer(self, scope: str, key: str) -> None:
        """Stops trusting all that a key has signed or will sign, whatever its date."""
        self._one(CALLS["revoke_signer"], None, [scope, key])

    def revoke_token(self, id: str) -> None:
        """Deletes a token."""
        self._one(CALLS["revoke_token"], None, [id])

    def rules(self, repo: str) -> list[rows.RulesRow]:
        """Lists a repository's rules."""
        return cast('list[rows.RulesRow]', self._all(CALLS["rules"], rows.RulesRow, [repo]))

    def set_quota(self, scope: str, *, max_bytes: int | None = None) -> None:
        """Bounds what a tenant or a repository may store. NULL removes the quota."""
        self._one(CALLS["set_quota"], None, [scope, max_bytes])

    def set_tags_text(self, repo: str, content: str, *, branch: str | None = None, force: bool | None = None, replace: bool | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, expected: str | None = None) -> str | None:
        """Sets versioned tags from lines of "tag NAME ID", in one commit."""
        return cast('str | None', self._one(CALLS["set_tags_text"], None, [repo, content, branch, force, replace, message, author, at, expected]))

    def sign(self, repo: str, oid: str, signature: str, *, branch: str | None = None, force: bool | None = None) -> str:
        """Adds its signature to what for_signing made, moves the branch or places the tag, and returns the new id."""
        return cast('str', self._one(CALLS["sign"], None, [repo, oid, signature, branch, force]))

    def signers(self, scope: str) -> list[rows.SignersRow]:
        """Lists the signers of a tenant, or those that a repository has beside them."""
        return cast('list[rows.SignersRow]', self._all(CALLS["signers"], rows.SignersRow, [scope]))

    def signing_payload(self, repo: str, oid: str, *, branch: str | None = None) -> bytes | None:
        """Gives the bytes to sign for what for_signing made, or NULL if the branch has that commit already."""
        return cast('bytes | None', self._one(CALLS["signing_payload"], None, [repo, oid, branch]))

    def sync_remote(self, repo: str, *, name: str | None = None) -> None:
        """Asks for a remote, or all of a repository's, to be synced as soon as this transaction commits."""
        self._one(CALLS["sync_remote"], None, [repo, name])

    def tag(self, repo: str, name: str, *, rev: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, force: bool | None = None, for_signing: bool | None = None) -> str:
        """Places a tag, annotated when it has a message."""
        return cast('str', self._one(CALLS["tag"], None, [repo, name, rev, message, author, at, force, for_signing]))

    def tag_history(self, repo: str, name: str, *, rev: str | None = None) -> list[rows.TagHistoryRow]:
        """Shows who placed, moved or deleted a plain or versioned tag, newest first."""
        return cast('list[rows.TagHistoryRow]', self._all(CALLS["tag_history"], rows.TagHistoryRow, [repo, name, rev]))

    def tags(self, repo: str, *, contains: str | None = None) -> list[rows.TagsRow]:
        """Lists the tags, or those that contain a commit."""
        return cast('list[rows.TagsRow]', self._all(CALLS["tags"], rows.TagsRow, [repo, contains]))

    def tags_text(self, repo: str, *, rev: str | None = None) -> str | None:
        """Gives a commit's versioned tags as lines of "tag NAME ID"."""
        return cast('str | None', self._one(CALLS["tags_text"], None, [repo, rev]))

    def tokens(self, *, scope: str | None = None) -> list[rows.TokensRow]:
        """Lists the caller's own tokens, and all of those where it is an admin."""
        return cast('list[rows.TokensRow]', self._all(CALLS["tokens"], rows.TokensRow, [scope]))

    def topic_add_dep(self, repo: str, topic: str, dep: str, *, author: str | None = None, at: datetime | None = None, favor: str | None = None, resolutions: Resolutions | None = None, update: bool | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str | None:
        """Makes a patch depend on a branch or another patch, and updates it."""
        return cast('str | None', self._one(CALLS["topic_add_dep"], None, [repo, topic, dep, author, at, favor, resolutions, update, merge_by_key, normalize, ignore_whitespace, decode_utf16]))

    def topic_create(self, repo: str, nickname: str, *, deps: list[str] | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, favor: str | None = None, resolutions: Resolutions | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str | None:
        """Starts a patch on top of branches or other patches, and returns its full name."""
        return cast('str | None', self._one(CALLS["topic_create"], None, [repo, nickname, deps, message, author, at, favor, resolutions, merge_by_key, normalize, ignore_whitespace, decode_utf16]))

    def topic_delete(self, repo: str, topic: str, *, author: str | None = None, at: datetime | None = None) -> str | None:
        """Marks a patch as deleted. Its refs and history stay."""
        return cast('str | None', self._one(CALLS["topic_delete"], None, [repo, topic, author, at]))

    def topic_diff(self, repo: str, topic: str) -> list[rows.TopicDiffRow]:
        """Gives one row for each file that a patch itself changes."""
        return cast('list[rows.TopicDiffRow]', self._all(CALLS["topic_diff"], rows.TopicDiffRow, [repo, topic]))

    def topic_export(self, repo: str, topic: str, branch: str, *, force: bool | None = None, author: str | None = None, at: datetime | None = None) -> str | None:
        """Writes a stack as an ordinary branch, with one commit for each patch."""
        return cast('str | None', self._one(CALLS["topic_export"], None, [repo, topic, branch, force, author, at]))

    def topic_patch(self, repo: str, topic: str) -> bytes | None:
        """Gives a patch's own changes in the form that git apply takes."""
        return cast('bytes | None', self._one(CALLS["topic_patch"], None, [repo, topic]))

    def topic_remove_dep(self, repo: str, topic: str, dep: str, *, author: str | None = None, at: datetime | None = None, favor: str | None = None, resolutions: Resolutions | None = None, update: bool | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str | None:
        """Removes a dependency of a patch, and takes its changes out."""
        return cast('str | None', self._one(CALLS["topic_remove_dep"], None, [repo, topic, dep, author, at, favor, resolutions, update, merge_by_key, normalize, ignore_whitespace, decode_utf16]))

    def topic_resolve(self, repo: str, spec: str, *, current: str | None = None, author: str | None = None, at: datetime | None = None) -> str | None:
        """Gives the full name of the patch that a short name stands for."""
        return cast('str | None', self._one(CALLS["topic_resolve"], None, [repo, spec, current, author, at]))

    def topic_update(self, repo: str, topic: str, *, author: str | None = None, at: datetime | None = None, favor: str | None = None, resolutions: Resolutions | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str | None:
        """Brings a patch, and those below it, up to date with their dependencies."""
        return cast('str | None', self._one(CALLS["topic_update"], None, [repo, topic, author, at, favor, resolutions, merge_by_key, normalize, ignore_whitespace, decode_utf16]))

    def topics(self, repo: str, *, with_deleted: bool | None = None) -> list[rows.TopicsRow]:
        """Lists the patches, and which of them need an update."""
        return cast('list[rows.TopicsRow]', self._all(CALLS["topics"], rows.TopicsRow, [repo, with_deleted]))

    def unbundle(self, repo: str, bundle: bytes, *, force: bool | None = None) -> int | None:
        """Stores a Git bundle's objects, sets its refs, and returns how many refs it names."""
        return cast('int | None', self._one(CALLS["unbundle"], None, [repo, bundle, force]))

    def unlock_file(self, repo: str, path: str, *, force: bool | None = None) -> None:
        """Removes the caller's lock on a file, or with force another's."""
        self._one(CALLS["unlock_file"], None, [repo, path, force])

    def unpack(self, repo: str, pack: bytes) -> int | None:
        """Stores the objects of a Git pack, and returns how many it holds."""
        return cast('int | None', self._one(CALLS["unpack"], None, [repo, pack]))

    def unprotect(self, repo: str, pattern: str) -> None:
        """Removes a rule."""
        self._one(CALLS["unprotect"], None, [repo, pattern])

    def update_ref(self, repo: str, name: str, new_oid: str | None, expected: str | None, *, force: bool | None = None) -> str | None:
        """Creates, moves or deletes a ref if it is as expected. NULL stands for absent."""
        return cast('str | None', self._one(CALLS["update_ref"], None, [repo, name, new_oid, expected, force]))

    def upload_pack(self, repo: str, request: bytes, *, protocol: str | None = None) -> list[bytes]:
        """Answers POST git-upload-pack, in chunks: one request of a clone or fetch."""
        return cast('list[bytes]', self._all(CALLS["upload_pack"], None, [repo, request, protocol]))

    def usage(self, scope: str) -> rows.UsageRow:
        """Shows what a tenant or a repository stores."""
        return cast('rows.UsageRow', self._one(CALLS["usage"], rows.UsageRow, [scope]))

    def use_token(self, token: str) -> bool:
        """Acts with a token's rights alone until the transaction ends. False if it is not valid."""
        return cast('bool', self._one(CALLS["use_token"], None, [token]))

    def verify(self, repo: str, *, rev: str | None = None) -> rows.VerifyRow:
        """Checks the signature of a commit or an annotated tag against the signers."""
        return cast('rows.VerifyRow', self._one(CALLS["verify"], rows.VerifyRow, [repo, rev]))

    def versioned_tag(self, repo: str, name: str, *, rev: str | None = None, branch: str | None = None, force: bool | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, expected: str | None = None) -> str | None:
        """Tags a commit in a branch's history, by a new commit on that branch."""
        return cast('str | None', self._one(CALLS["versioned_tag"], None, [repo, name, rev, branch, force, message, author, at, expected]))

    def versioned_tags(self, repo: str, *, rev: str | None = None) -> list[rows.VersionedTagsRow]:
        """Lists the versioned tags that hold at a commit."""
        return cast('list[rows.VersionedTagsRow]', self._all(CALLS["versioned_tags"], rows.VersionedTagsRow, [repo, rev]))

    def write_blob(self, repo: str, content: bytes) -> str:
        """Stores bytes for a later commit to use, and returns their id."""
        return cast('str', self._one(CALLS["write_blob"], None, [repo, content]))

    def write_lfs(self, repo: str, content: bytes, *, oid: str | None = None) -> str:
        """Stores a large file, after any chunks that were fed, and returns the pointer to commit in its place."""
        return cast('str', self._one(CALLS["write_lfs"], None, [repo, content, oid]))

    def write_text(self, repo: str, content: str, *, encoding: str | None = None) -> str:
        """Stores text for a later commit to use, and returns its id."""
        return cast('str', self._one(CALLS["write_text"], None, [repo, content, encoding]))

    def signed_cherry_pick(self, repo: str, rev: str, *, sign: Callable[[bytes], str], branch: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, mainline: int | None = None, favor: str | None = None, resolutions: Resolutions | None = None, json_merge: bool | None = None, expected: str | None = None, committer: str | None = None, source_repo: str | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str:
        """The same, with the armored signature that `sign` gives of the bytes. The database never sees the key."""
        oid = str(self.cherry_pick(repo=repo, rev=rev, branch=branch, message=message, author=author, at=at, mainline=mainline, favor=favor, resolutions=resolutions, json_merge=json_merge, expected=expected, committer=committer, source_repo=source_repo, merge_by_key=merge_by_key, normalize=normalize, ignore_whitespace=ignore_whitespace, decode_utf16=decode_utf16, for_signing=True))
        payload = self.signing_payload(repo, oid, branch=branch)
        return oid if payload is None else self.sign(repo, oid, sign(payload), branch=branch)

    def signed_commit(self, repo: str, message: str, *, sign: Callable[[bytes], str], files: Files | None = None, delete: list[str] | None = None, branch: str | None = None, author: str | None = None, at: datetime | None = None, expected: str | None = None, base: str | None = None, tags: list[str] | None = None, allow_empty: bool | None = None, committer: str | None = None, json_merge: bool | None = None, favor: str | None = None, resolutions: Resolutions | None = None, orphan: bool | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str:
        """The same, with the armored signature that `sign` gives of the bytes. The database never sees the key."""
        oid = str(self.commit(repo=repo, message=message, files=files, delete=delete, branch=branch, author=author, at=at, expected=expected, base=base, tags=tags, allow_empty=allow_empty, committer=committer, json_merge=json_merge, favor=favor, resolutions=resolutions, orphan=orphan, merge_by_key=merge_by_key, normalize=normalize, ignore_whitespace=ignore_whitespace, decode_utf16=decode_utf16, for_signing=True))
        payload = self.signing_payload(repo, oid, branch=branch)
        return oid if payload is None else self.sign(repo, oid, sign(payload), branch=branch)

    def signed_merge(self, repo: str, source: str, *, sign: Callable[[bytes], str], target: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, ff: str | None = None, squash: bool | None = None, favor: str | None = None, resolutions: Resolutions | None = None, json_merge: bool | None = None, expected: str | None = None, allow_unrelated: bool | None = None, committer: str | None = None, source_repo: str | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str:
        """The same, with the armored signature that `sign` gives of the bytes. The database never sees the key."""
        oid = str(self.merge(repo=repo, source=source, target=target, message=message, author=author, at=at, ff=ff, squash=squash, favor=favor, resolutions=resolutions, json_merge=json_merge, expected=expected, allow_unrelated=allow_unrelated, committer=committer, source_repo=source_repo, merge_by_key=merge_by_key, normalize=normalize, ignore_whitespace=ignore_whitespace, decode_utf16=decode_utf16, for_signing=True))
        payload = self.signing_payload(repo, oid, branch=target)
        return oid if payload is None else self.sign(repo, oid, sign(payload), branch=target)

    def signed_restore(self, repo: str, path: str, rev: str, *, sign: Callable[[bytes], str], branch: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, expected: str | None = None, missing_ok: bool | None = None) -> str:
        """The same, with the armored signature that `sign` gives of the bytes. The database never sees the key."""
        oid = str(self.restore(repo=repo, path=path, rev=rev, branch=branch, message=message, author=author, at=at, expected=expected, missing_ok=missing_ok, for_signing=True))
        payload = self.signing_payload(repo, oid, branch=branch)
        return oid if payload is None else self.sign(repo, oid, sign(payload), branch=branch)

    def signed_revert(self, repo: str, rev: str, *, sign: Callable[[bytes], str], branch: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, mainline: int | None = None, favor: str | None = None, resolutions: Resolutions | None = None, json_merge: bool | None = None, expected: str | None = None, committer: str | None = None, merge_by_key: bool | None = None, normalize: bool | None = None, ignore_whitespace: str | None = None, decode_utf16: bool | None = None) -> str:
        """The same, with the armored signature that `sign` gives of the bytes. The database never sees the key."""
        oid = str(self.revert(repo=repo, rev=rev, branch=branch, message=message, author=author, at=at, mainline=mainline, favor=favor, resolutions=resolutions, json_merge=json_merge, expected=expected, committer=committer, merge_by_key=merge_by_key, normalize=normalize, ignore_whitespace=ignore_whitespace, decode_utf16=decode_utf16, for_signing=True))
        payload = self.signing_payload(repo, oid, branch=branch)
        return oid if payload is None else self.sign(repo, oid, sign(payload), branch=branch)

    def signed_tag(self, repo: str, name: str, *, sign: Callable[[bytes], str], rev: str | None = None, message: str | None = None, author: str | None = None, at: datetime | None = None, force: bool | None = None) -> str:
        """The same, with the armored signature that `sign` gives of the bytes. The database never sees the key."""
        oid = str(self.tag(repo=repo, name=name, rev=rev, message=message, author=author, at=at, force=force, for_signing=True))
        payload = self.signing_payload(repo, oid, branch=None)
        return oid if payload is None else self.sign(repo, oid, sign(payload), branch=None, force=force)
