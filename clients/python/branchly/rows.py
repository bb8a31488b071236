# Written by `make reference`, from the catalog.
from datetime import datetime
from typing import Any, NamedTuple

from .shapes import Conflicts, Hunks


class AheadBehindRow(NamedTuple):
    ahead: int
    behind: int


class BlameRow(NamedTuple):
    line: int | None
    content: str | None
    oid: str | None
    author_name: str | None
    authored_at: datetime | None
    original_path: str | None
    original_line: int | None
    author_email: str | None
    summary: str | None


class BranchesRow(NamedTuple):
    name: str
    oid: str
    is_default: bool
    updated_at: datetime
    version: int
    parent_branch: str | None
    parent_version: int | None
    created_at: datetime


class ChangedFilesRow(NamedTuple):
    path: str | None
    status: str | None
    mode: str | None
    oid: str | None
    content: bytes | None
    text_content: str | None


class ChangesRow(NamedTuple):
    cursor: str
    repo: str
    ref: str
    old_oid: str | None
    new_oid: str | None
    actor: str
    at: datetime


class CompareTagsRow(NamedTuple):
    name: str | None
    old_oid: str | None
    new_oid: str | None
    status: str | None


class ConflictsRow(NamedTuple):
    path: str
    type: str
    base: str | None
    ours: str | None
    theirs: str | None
    merged: str | None
    pointers: list[str] | None
    base_path: str | None
    ours_path: str | None
    theirs_path: str | None
    source_oid: str
    target_oid: str | None


class DiffRow(NamedTuple):
    path: str
    old_path: str | None
    status: str
    old_oid: str | None
    new_oid: str | None
    additions: int | None
    deletions: int | None
    hunks: Hunks | None
    patch: str | None
    old_mode: str | None
    new_mode: str | None
    similarity: int | None
    is_binary: bool


class DiffFileRow(NamedTuple):
    path: str
    old_path: str | None
    status: str
    old_oid: str | None
    new_oid: str | None
    additions: int | None
    deletions: int | None
    hunks: Hunks | None
    patch: str | None
    old_mode: str | None
    new_mode: str | None
    similarity: int | None
    is_binary: bool


class EraseRow(NamedTuple):
    kind: str
    name: str | None
    old_oid: str | None
    new_oid: str | None


class ErasuresRow(NamedTuple):
    id: str
    at: datetime
    actor: str
    reason: str | None
    commits: int
    blobs: int
    lifted_at: datetime | None


class FileLocksRow(NamedTuple):
    id: str
    path: str
    owner: str
    locked_at: datetime
    is_own: bool


class FilesRow(NamedTuple):
    path: str
    type: str
    mode: str
    oid: str
    size: int | None
    content: bytes | None


class FsckRow(NamedTuple):
    kind: str | None
    name: str | None
    problem: str | None


class GcRow(NamedTuple):
    packed_objects: int | None
    merged_packs: int | None
    pruned_objects: int | None
    expired_reflog_entries: int | None
    freed_bytes: int | None
    size_bytes: int | None


class GetCommitRow(NamedTuple):
    oid: str
    tree: str
    parents: list[str]
    author_name: str
    author_email: str
    authored_at: datetime | None
    committer_name: str
    committer_email: str
    committed_at: datetime | None
    message: str
    tags: list[str]
    version: int


class GrepRow(NamedTuple):
    path: str
    line: int
    content: str


class HooksRow(NamedTuple):
    event: str | None
    function: str | None
    added_by: str | None


class JsonDiffRow(NamedTuple):
    pointer: str
    old_value: Any | None
    new_value: Any | None
    status: str


class LastCommitsRow(NamedTuple):
    path: str | None
    type: str | None
    oid: str | None
    author_name: str | None
    author_email: str | None
    authored_at: datetime | None
    committed_at: datetime | None
    message: str | None


class LfsObjectsRow(NamedTuple):
    oid: str
    size: int
    stored_at: datetime


class LfsPointersRow(NamedTuple):
    oid: str
    size: int
    is_stored: bool


class LogRow(NamedTuple):
    oid: str
    tree: str
    parents: list[str]
    author_name: str
    author_email: str
    authored_at: datetime | None
    committer_name: str
    committer_email: str
    committed_at: datetime | None
    message: str
    tags: list[str]
    version: int
    cursor: str


class MetricsRow(NamedTuple):
    name: str | None
    labels: Any | None
    value: float | None
    type: str | None
    help: str | None


class NotesRow(NamedTuple):
    oid: str
    message: str
    note_oid: str


class ObjectRow(NamedTuple):
    type: str
    size: int
    content: bytes


class OptionsRow(NamedTuple):
    name: str | None
    value: str | None


class PreviewRow(NamedTuple):
    clean: bool
    source_oid: str | None
    target_oid: str | None
    conflicts: Conflicts


class RefMetadataRow(NamedTuple):
    path: str | None
    metadata: Any | None


class ReflogRow(NamedTuple):
    ref: str
    old_oid: str | None
    new_oid: str | None
    action: str
    actor: str
    at: datetime


class RefsRow(NamedTuple):
    name: str
    oid: str


class RemotesRow(NamedTuple):
    name: str
    url: str
    direction: str
    refs: list[str]
    every_seconds: int
    on_diverged: str
    allow_force: bool
    allow_delete: bool
    last_success_at: datetime | None
    last_error: str | None
    next_sync_at: datetime
    diverged: list[str]
    stopped: Any


class ReposRow(NamedTuple):
    repo: str
    description: str | None
    default_branch: str
    object_format: str | None
    created_at: datetime
    updated_at: datetime
    size_bytes: int
    json_merge: bool | None
    ref_names: str | None
    archived: bool | None


class RulesRow(NamedTuple):
    pattern: str | None
    allow_force: bool | None
    allow_delete: bool | None
    roles: list[str] | None
    tokens: list[str] | None
    paths: list[str] | None


class SignersRow(NamedTuple):
    email: str
    key: str
    valid_from: datetime | None
    valid_until: datetime | None
    revoked_at: datetime | None
    public_key: str


class TagHistoryRow(NamedTuple):
    action: str | None
    old_oid: str | None
    new_oid: str | None
    actor: str | None
    at: datetime | None
    commit_oid: str | None


class TagsRow(NamedTuple):
    name: str
    oid: str
    target: str
    message: str | None
    branch: str | None
    version: int | None
    created_at: datetime


class TokensRow(NamedTuple):
    id: str | None
    name: str | None
    scope: str | None
    permission: str | None
    maker: str | None
    created_at: datetime | None
    expires_at: datetime | None


class TopicDiffRow(NamedTuple):
    path: str | None
    old_path: str | None
    status: str | None
    old_oid: str | None
    new_oid: str | None
    additions: int | None
    deletions: int | None
    hunks: Hunks | None
    patch: str | None


class TopicsRow(NamedTuple):
    name: str | None
    nickname: str | None
    email: str | None
    created_at: datetime | None
    message: str | None
    deps: list[str] | None
    flags: list[str] | None
    tip: str | None
    base: str | None
    stale: bool | None
    deleted: bool | None
    problem: str | None


class UsageRow(NamedTuple):
    size_bytes: int | None
    quota_bytes: int | None
    repos: int | None
    loose_objects: int | None
    packs: int | None
    packed_objects: int | None


class VerifyRow(NamedTuple):
    status: str
    signer: str | None
    key: str | None
    format: str | None
    oid: str


class VersionedTagsRow(NamedTuple):
    name: str | None
    oid: str | None
