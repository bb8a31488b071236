"""Writes the Python client's functions."""

from catalog import Field, Function

OUTPUTS = {
    "bigint": "int",
    "boolean": "bool",
    "bytea": "bytes",
    "double precision": "float",
    "integer": "int",
    "jsonb": "Any",
    "text": "str",
    "text[]": "list[str]",
    "timestamptz": "datetime",
    "uuid": "str",
}
INPUTS = OUTPUTS | {"interval": "timedelta | str", "text|bytea": "str | bytes"}
HEADING = "# Written by `make reference`, from the catalog.\n"


def annotation(field: Field, types: dict[str, str]) -> str:
    return field.type_in(types) + (" | None" if field.nullable else "")


def row_class(function: Function) -> str:
    columns = "".join(f"    {field.name}: {annotation(field, OUTPUTS)}\n" for field in function.outputs)
    return f"\n\nclass {function.title}Row(NamedTuple):\n{columns}"


def method(function: Function, is_async: bool) -> str:
    required = [f"{field.name}: {annotation(field, INPUTS)}" for field in function.inputs if not field.has_default]
    optional = [f"{field.name}: {annotation(field, INPUTS)} = None" for field in function.inputs if field.has_default]
    if function.has_rows:
        row = make = f"rows.{function.title}Row"
    else:
        row, make = annotation(function.outputs[0], OUTPUTS) if function.outputs else "None", "None"
    result = f"list[{row}]" if function.is_set else row
    values = ", ".join(field.name for field in function.inputs)
    call = f'self._{"all" if function.is_set else "one"}(CALLS["{function.name}"], {make}, [{values}])'
    return f"""
    {"async " if is_async else ""}def {function.name}({", ".join(["self", *required, *(["*", *optional] if optional else [])])}) -> {result}:
        \"""{function.comment}\"""
        {f"return cast({result!r}, " if function.outputs else ""}{"await " if is_async else ""}{call}{")" if function.outputs else ""}
"""


def client(functions: list[Function], prefix: str) -> str:
    return (
        f"{HEADING}from datetime import datetime, timedelta\nfrom typing import Any, cast\n\n"
        f"from . import rows\nfrom .caller import {prefix}Caller\nfrom .calls import CALLS\nfrom .shapes import Files, Resolutions\n\n\n"
        f"class {prefix}Branchly({prefix}Caller):\n    \"\"\"Branchly's functions, on the caller's own connection.\"\"\"\n"
        + "".join(method(function, prefix == "Async") for function in functions)
    )


def sources(functions: list[Function]) -> dict[str, str]:
    return {
        "calls.py": f"{HEADING}from .caller import Call\n\nCALLS = {{\n"
        + "".join(f'    "{function.name}": Call({function.description()}, {sum(not field.has_default for field in function.inputs)}),\n' for function in functions)
        + "}\n",
        "rows.py": f"{HEADING}from datetime import datetime\nfrom typing import Any, NamedTuple\n\nfrom .shapes import Conflicts, Hunks\n"
        + "".join(row_class(function) for function in functions if function.has_rows),
        "functions.py": client(functions, ""),
        "async_functions.py": client(functions, "Async"),
    }
