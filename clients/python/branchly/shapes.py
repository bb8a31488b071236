"""The shapes of Branchly's jsonb arguments and columns."""

from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict


class _Path(TypedDict):
    path: str


class FileEntry(_Path, total=False):
    content: str
    encoding: str
    base64: str
    oid: str
    tree: str
    submodule: str
    move_from: str
    executable: bool
    symlink: bool
    # The id that the path must have, or None if it must be absent.
    expected: str | None


class Resolution(TypedDict, total=False):
    """Has one key, or else content and encoding."""

    take: Literal["ours", "theirs", "base"]
    content: str
    encoding: str
    base64: str
    delete: Literal[True]


class Conflict(_Path):
    """Each version is a resolution that gives it back exactly."""

    type: str
    pointers: list[str]
    reason: str | None
    base: Resolution
    ours: Resolution
    theirs: Resolution
    merged: Resolution
    base_path: str | None
    ours_path: str | None
    theirs_path: str | None
    base_oid: str | None
    ours_oid: str | None
    theirs_oid: str | None


class _LineEnd(TypedDict, total=False):
    no_newline: Literal[True]


class HunkLine(_LineEnd):
    type: Literal["context", "added", "deleted"]
    old_line: int | None
    new_line: int | None
    content: str


class Hunk(TypedDict):
    old_start: int
    old_lines: int
    new_start: int
    new_lines: int
    heading: str
    lines: list[HunkLine]


Files = Mapping[str, str] | Sequence[FileEntry]
Resolutions = Mapping[str, Resolution]
Conflicts = list[Conflict]
Hunks = list[Hunk]
