"""Branchly's functions, as the catalog of a database has them."""

import json
import subprocess
from dataclasses import dataclass

QUERY = """
SELECT json_agg(json_build_object(
  'name', substr(proname, length('branchly_') + 1), 'comment', obj_description(oid, 'pg_proc'),
  'required', pronargs - pronargdefaults, 'is_set', proretset, 'result', prorettype::regtype,
  'inputs', pronargs, 'names', proargnames, 'types', coalesce(proallargtypes, proargtypes::oid[])::regtype[])
  ORDER BY proname COLLATE "C", oidvectortypes(proargtypes) COLLATE "C" DESC)
FROM pg_proc WHERE proname ^@ 'branchly_' AND prorettype <> 'trigger'::regtype
"""

# The catalog does not say what can be NULL, so all can but these.
COMMIT_COLUMNS = "oid tree parents author_name author_email committer_name committer_email message tags version cursor"
NEVER_NULL = {
    "ahead_behind": "ahead behind",
    "branches": "name oid is_default updated_at version created_at",
    "changes": "cursor repo ref actor at",
    "conflicts": "path type source_oid",
    "diff": "path status is_binary",
    "diff_file": "path status is_binary",
    "file_locks": "id path owner locked_at is_own",
    "erase": "kind",
    "erasures": "id at actor commits blobs",
    "files": "path type mode oid",
    "get_commit": COMMIT_COLUMNS,
    "grep": "path line content",
    "json_diff": "pointer status",
    "lfs_objects": "oid size stored_at",
    "lfs_pointers": "oid size is_stored",
    "log": COMMIT_COLUMNS,
    "notes": "oid message note_oid",
    "object": "type size content",
    "preview": "clean conflicts",
    "reflog": "ref action actor at",
    "refs": "name oid",
    "remotes": "name url direction refs every_seconds on_diverged allow_force allow_delete next_sync_at diverged stopped",
    "repos": "repo default_branch created_at updated_at size_bytes",
    "signers": "email key public_key",
    "tags": "name oid target created_at",
    "verify": "status oid",
}
NEVER_NULL_VALUES = """
    advertise archive branch bundle bundle_stream create_repo create_token delete_note fork merge note pack pack_stream
    patch rebase receive_pack resolve tag upload_pack use_token write_blob write_text
    add_signer sign archive_stream expect_lfs lfs_stream lock_file read_stream write_lfs
"""

# Arguments with no default, for which NULL has a meaning.
NULLABLE_INPUTS = {"update_ref": "new_oid expected"}

# The jsonb values that have a shape, which each client declares under this name.
SHAPES = {"files": "Files", "resolutions": "Resolutions", "conflicts": "Conflicts", "hunks": "Hunks"}


@dataclass
class Field:
    name: str
    # SQL's name, without "with time zone". An argument that takes text or bytes has "text|bytea".
    type: str
    nullable: bool
    has_default: bool = False

    def type_in(self, types: dict[str, str]) -> str:
        return SHAPES[self.name] if self.type == "jsonb" and self.name in SHAPES else types[self.type]


@dataclass
class Function:
    name: str
    comment: str
    inputs: list[Field]
    # One with no name for a plain value, and none for void.
    outputs: list[Field]
    is_set: bool

    @property
    def has_rows(self) -> bool:
        return any(output.name for output in self.outputs)

    @property
    def can_be_signed(self) -> bool:
        return any(field.name == "for_signing" for field in self.inputs)

    @property
    def title(self) -> str:
        return self.name.title().replace("_", "")

    def description(self) -> str:
        """What a client needs in order to call it, in a form that both languages read."""
        inputs, outputs = ({field.name: field.type for field in fields} for fields in (self.inputs, self.outputs))
        return ", ".join(json.dumps(part) for part in (self.name, inputs, outputs))


def read_functions() -> list[Function]:
    """From the database that the PG* variables name."""
    functions: dict[str, Function] = {}
    for row in json.loads(subprocess.check_output(["psql", "-XAt", "-v", "ON_ERROR_STOP=1", "-c", QUERY])):
        name, count = row["name"], row["inputs"]
        types = [each.replace("timestamp with time zone", "timestamptz") for each in [*row["types"], row["result"]]]
        fields = list(zip(row["names"] or [], types))
        inputs = [
            Field(*field, place >= row["required"] or field[0] in NULLABLE_INPUTS.get(name, "").split(), place >= row["required"])
            for place, field in enumerate(fields[:count])
        ]
        outputs = [Field(*field, field[0] not in NEVER_NULL.get(name, "").split()) for field in fields[count:]]
        if not outputs and types[-1] != "void":
            outputs = [Field("", types[-1], name not in NEVER_NULL_VALUES.split())]
        first = functions.setdefault(name, Function(name, row["comment"], inputs, outputs, row["is_set"]))
        for known, overload in zip(first.inputs, inputs, strict=True):
            if known.type != overload.type:
                known.type += "|" + overload.type
    return list(functions.values())
