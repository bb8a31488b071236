"""A class for each of Branchly's SQLSTATEs. Other errors, such as 40001, stay the driver's own."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar


class BranchlyError(Exception):
    sqlstate: ClassVar[str]

    def __init__(self, message: str, detail: dict[str, Any] | None = None, hint: str | None = None) -> None:
        super().__init__(message)
        # The facts, such as repo, ref, path, expected, actual and conflicts.
        self.detail = detail or {}
        self.hint = hint


class InvalidInputError(BranchlyError):
    """The input is malformed."""

    sqlstate = "22023"


class NotFoundError(BranchlyError):
    """There is no such repository, revision or file, or the caller may not see it."""

    sqlstate = "42704"


class AlreadyExistsError(BranchlyError):
    """The name is taken."""

    sqlstate = "42710"


class PermissionDeniedError(BranchlyError):
    """The caller lacks a grant."""

    sqlstate = "42501"


class LimitExceededError(BranchlyError):
    """The call is past a limit or a quota."""

    sqlstate = "54000"


class UnsupportedError(BranchlyError):
    """This Branchly cannot do that."""

    sqlstate = "0A000"


class StaleError(BranchlyError):
    """A ref or a file is not as the caller expected."""

    sqlstate = "VC001"


class ConflictError(BranchlyError):
    """A merge conflicts, or a patch does not apply."""

    sqlstate = "VC002"


class RefusedError(BranchlyError):
    """A rule or a hook refused it, or the repository is archived."""

    sqlstate = "VC003"


class DamagedError(BranchlyError):
    """Stored data is damaged."""

    sqlstate = "XX001"


CLASSES = {each.sqlstate: each for each in BranchlyError.__subclasses__()}


def parse_detail(text: str | None) -> dict[str, Any] | None:
    try:
        detail = json.loads(text or "")
    except ValueError:
        # PostgreSQL's own errors share some codes, and have prose here.
        return None
    return detail if isinstance(detail, dict) else None


@contextmanager
def typed_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # SQLAlchemy and Django wrap the driver's error.
        facts = getattr(error, "diag", None) or getattr(error.__cause__, "diag", None)
        if facts is None or facts.sqlstate not in CLASSES:
            raise
        raise CLASSES[facts.sqlstate](facts.message_primary, parse_detail(facts.message_detail), facts.message_hint) from error
