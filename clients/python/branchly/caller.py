"""Runs a call on the caller's connection. It opens none, and neither starts nor ends a transaction."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from typing import Any

from .errors import typed_errors

# Makes a row of its columns. None stands for a plain value.
RowMaker = Callable[..., object] | None

EPOCH = datetime.fromtimestamp(0, timezone.utc)


def encode(name: str, value: object, sql_type: str) -> tuple[object, str]:
    """The value for the driver, and the type to cast it to."""
    if value is None:
        return None, sql_type.split("|")[0]
    if sql_type == "jsonb":
        return json.dumps(value, default=dict), sql_type
    if isinstance(value, bytes | bytearray | memoryview):
        if sql_type.endswith("bytea"):
            return bytes(value), "bytea"
    elif sql_type == "text[]":
        if isinstance(value, list | tuple):
            return list(value), sql_type
    elif sql_type != "bytea":
        return value, sql_type.split("|")[0]
    raise TypeError(f'argument "{name}" must be {sql_type}, not {type(value).__name__}')


def selected(column: str, sql_type: str) -> str:
    """Drivers and their settings differ over these types, but not over text."""
    if sql_type == "timestamptz":
        return f"extract(epoch FROM {column})::text"
    return f"{column}::text" if sql_type in ("jsonb", "uuid") else column


def decode(value: Any, sql_type: str) -> object:
    if value is not None and sql_type == "timestamptz":
        try:
            return EPOCH + timedelta(microseconds=int(Decimal(value) * 1_000_000))
        except OverflowError:
            return datetime.max.replace(tzinfo=timezone.utc)
    if value is not None and sql_type == "jsonb":
        return json.loads(value)
    return bytes(value) if isinstance(value, memoryview) else value


@dataclass
class Call:
    name: str
    inputs: dict[str, str]
    # A plain value is the column "".
    outputs: dict[str, str]
    # How many inputs have no default.
    required: int

    def query(self, schema: str | None, values: list[object]) -> tuple[str, tuple[object, ...]]:
        given = {
            name: encode(name, value, kind)
            for place, ((name, kind), value) in enumerate(zip(self.inputs.items(), values))
            if value is not None or place < self.required
        }
        arguments = ", ".join(f'"{name}" => %s::{kind}' for name, (_, kind) in given.items())
        columns = ", ".join(
            selected(f'result."{name}"' if name else "result", kind) + f" AS c{place}"
            for place, (name, kind) in enumerate(self.outputs.items())
        )
        prefix = "" if schema is None else '"' + schema.replace('"', '""').replace("%", "%%") + '".'
        sql = f"SELECT {columns or 'true'} FROM {prefix}branchly_{self.name}({arguments}) AS result"
        return sql, tuple(value for value, _ in given.values())

    def results(self, rows: Iterable[Any], make: RowMaker) -> list[object]:
        decoded = (list(map(decode, row.values() if isinstance(row, Mapping) else row, self.outputs.values())) for row in rows)
        return [make(*columns) if make else next(iter(columns), None) for columns in decoded]


class Caller:
    def __init__(self, connection: Any, *, schema: str | None = None) -> None:
        """Takes a connection of psycopg, psycopg2 or SQLAlchemy, or a SQLAlchemy session.

        `schema` is the extension's, if that is not on the search path.
        """
        self._connection = connection
        self._schema = schema

    def _all(self, call: Call, make: RowMaker, values: list[object]) -> list[object]:
        query = call.query(self._schema, values)
        connection = self._connection.connection() if hasattr(self._connection, "get_bind") else self._connection
        with typed_errors():
            if hasattr(connection, "exec_driver_sql"):
                return call.results(connection.exec_driver_sql(*query), make)
            with connection.cursor() as cursor:
                cursor.execute(*query)
                return call.results(cursor.fetchall(), make)

    def _one(self, call: Call, make: RowMaker, values: list[object]) -> object:
        return self._all(call, make, values)[0]


class AsyncCaller:
    def __init__(self, connection: Any, *, schema: str | None = None) -> None:
        """Takes psycopg's AsyncConnection. `schema` is the extension's, if that is not on the search path."""
        self._connection = connection
        self._schema = schema

    async def _all(self, call: Call, make: RowMaker, values: list[object]) -> list[object]:
        with typed_errors():
            async with self._connection.cursor() as cursor:
                await cursor.execute(*call.query(self._schema, values))
                return call.results(await cursor.fetchall(), make)

    async def _one(self, call: Call, make: RowMaker, values: list[object]) -> object:
        return (await self._all(call, make, values))[0]
