#!/usr/bin/python3
"""Writes the clients' functions from the catalog of the database that the PG* variables name.

    main.py [--check]

With --check it writes nothing, and fails if a file is out of date.
"""

import sys
from pathlib import Path

import for_python
import for_typescript
from catalog import read_functions


def main(check: bool) -> None:
    functions = read_functions()
    files = {"typescript/src/functions.ts": for_typescript.source(functions)}
    files |= {f"python/branchly/{name}": text for name, text in for_python.sources(functions).items()}
    for name, text in files.items():
        path = Path(__file__).parent.parent / name
        if not check:
            path.write_text(text, encoding="utf-8")
        elif path.read_text(encoding="utf-8") != text:
            sys.exit(f"clients/{name} differs from the catalog: run make reference")


if __name__ == "__main__":
    main(sys.argv[1:] == ["--check"])
