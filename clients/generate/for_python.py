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


def signed_method(function: Function, is_async: bool) -> str:
    fields = [field for field in function.inputs if field.name != "for_signing"]
    required = [f"{field.name}: {annotation(field, INPUTS)}" for field in fields if not field.has_default]
    optional = [f"{field.name}: {annotation(field, INPUTS)} = None" for field in fields if field.has_default]
    names = [field.name for field in fields]
    branch = next((name for name in ("branch", "target") if name in names), None)
    wait, signature = ("await ", "Awaitable[str]") if is_async else ("", "str")
    return f"""
    {"async " if is_async else ""}def signed_{function.name}({", ".join(["self", *required, "*", f"sign: Callable[[bytes], {signature}]", *optional])}) -> str:
        \"""The same, with the armored signature that `sign` gives of the bytes. The database never sees the key.\"""
        oid = str({wait}self.{function.name}({", ".join(f"{name}={name}" for name in names)}, for_signing=True))
        payload = {wait}self.signing_payload(repo, oid, branch={branch})
        return oid if payload is None else {wait}self.sign(repo, oid, {wait}sign(payload), branch={branch}{", force=force" if "force" in names else ""})
"""


def client(functions: list[Function], prefix: str) -> str:
    return (
        f"{HEADING}from collections.abc import {'Awaitable, ' if prefix else ''}Callable\n"
        "from datetime import datetime, timedelta\nfrom typing import Any, cast\n\n"
        f"from . import rows\nfrom .caller import {prefix}Caller\nfrom .calls import CALLS\nfrom .shapes import Files, Resolutions\n\n\n"
        f"class {prefix}Branchly({prefix}Caller):\n    \"\"\"Branchly's functions, on the caller's own connection.\"\"\"\n"
        + "".join(method(function, prefix == "Async") for function in functions)
        + "".join(signed_method(function, prefix == "Async") for function in functions if function.can_be_signed)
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
