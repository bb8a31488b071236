"""Writes the TypeScript client's functions."""

from catalog import SHAPES, Field, Function

OUTPUTS = {
    "bigint": "number",
    "boolean": "boolean",
    "bytea": "Uint8Array",
    "double precision": "number",
    "integer": "number",
    "jsonb": "unknown",
    "text": "string",
    "text[]": "string[]",
    "timestamptz": "Date",
    "uuid": "string",
}
INPUTS = OUTPUTS | {"interval": "string", "text[]": "readonly string[]", "text|bytea": "string | Uint8Array"}


def output_type(field: Field) -> str:
    return field.type_in(OUTPUTS) + (" | null" if field.nullable else "")


def input_member(field: Field) -> str:
    return field.name + ("?: " if field.has_default else ": ") + field.type_in(INPUTS) + (" | null" if field.nullable else "")


def interface(name: str, members: list[str]) -> str:
    return f"export interface {name} {{\n" + "".join(f"  {member};\n" for member in members) + "}\n\n"


def interfaces(function: Function) -> str:
    inputs = [input_member(field) for field in function.inputs]
    outputs = [f"{field.name}: {output_type(field)}" for field in function.outputs]
    return (interface(f"{function.title}Arguments", inputs) if inputs else "") + (
        interface(f"{function.title}Row", outputs) if function.has_rows else ""
    )


def method(function: Function) -> str:
    row = f"{function.title}Row" if function.has_rows else output_type(function.outputs[0]) if function.outputs else "void"
    default = " = {}" if all(field.has_default for field in function.inputs) else ""
    parameter = f"args: {function.title}Arguments{default}" if function.inputs else ""
    return f"""
  /** {function.comment} */
  {function.title[0].lower()}{function.title[1:]}({parameter}): Promise<{f"Array<{row}>" if function.is_set else row}> {{
    return this.{"all" if function.is_set else "one"}([{function.description()}], {"args" if function.inputs else "{}"});
  }}
"""


def signed_method(function: Function) -> str:
    return f"""
  /** The same, with a signature from `sign`. The database never sees the key. */
  signed{function.title}(args: Omit<{function.title}Arguments, 'for_signing'>, sign: Signer): Promise<string> {{
    return signed(this, () => this.{function.title[0].lower()}{function.title[1:]}({{ ...args, for_signing: true }}), args, sign);
  }}
"""


def source(functions: list[Function]) -> str:
    return (
        "// Written by `make reference`, from the catalog.\n"
        "import { Caller } from './caller.js';\n"
        f"import type {{ {', '.join(sorted(SHAPES.values()))} }} from './shapes.js';\n"
        "import { type Signer, signed } from './signing.js';\n\n"
        + "".join(interfaces(function) for function in functions)
        + "/** Branchly's functions, on the caller's own connection. */\nexport class Branchly extends Caller {"
        + "".join(method(function) + (signed_method(function) if function.can_be_signed else "") for function in functions)
        + "}\n"
    )
