"""A typed client for Branchly, Git inside PostgreSQL. It runs on the caller's own connection."""

from .async_functions import AsyncBranchly
from .errors import (
    AlreadyExistsError,
    BranchlyError,
    ConflictError,
    DamagedError,
    InvalidInputError,
    LimitExceededError,
    NotFoundError,
    PermissionDeniedError,
    RefusedError,
    StaleError,
    UnsupportedError,
)
from .functions import Branchly

__all__ = [
    "AlreadyExistsError",
    "AsyncBranchly",
    "Branchly",
    "BranchlyError",
    "ConflictError",
    "DamagedError",
    "InvalidInputError",
    "LimitExceededError",
    "NotFoundError",
    "PermissionDeniedError",
    "RefusedError",
    "StaleError",
    "UnsupportedError",
]
