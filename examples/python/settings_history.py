#!/usr/bin/python3
"""Versions a settings file with Branchly's Python client: a draft, a conflict, its resolution, and the history.

    settings_history.py [TENANT/NAME]

It creates that repository, by default example/settings, in the database that the PG* variables name. It needs psycopg,
and the wheel that `make clients` builds.
"""

import json
import sys

import psycopg
from branchly import Branchly, BranchlyError
from branchly.shapes import Resolution

PATH = "settings.json"


def save(branchly: Branchly, repo: str, branch: str, message: str, **settings: int) -> None:
    branchly.commit(repo, message, files={PATH: json.dumps(settings, indent=2) + "\n"}, branch=branch)


def publish(branchly: Branchly, repo: str, draft: str) -> None:
    """Merges a draft into main. Where the two clash, each setting gets the larger value."""
    preview = branchly.preview(repo, source=draft)
    resolutions: dict[str, Resolution] = {}
    for conflict in preview.conflicts:
        ours, theirs = json.loads(conflict["ours"]["content"]), json.loads(conflict["theirs"]["content"])
        print(f"Conflict in {conflict['path']}: main has {ours}, {draft} has {theirs}")
        larger = {key: max(value, theirs[key]) for key, value in ours.items()}
        resolutions[conflict["path"]] = {"content": json.dumps(larger, indent=2) + "\n"}
    branchly.merge(repo, preview.source_oid or draft, message=f"Publish {draft}", resolutions=resolutions, expected=preview.target_oid)


def report(branchly: Branchly, repo: str) -> None:
    for commit in branchly.log(repo, first_parent=True):
        print(f"v{commit.version} {commit.message.strip()}")
    for change in branchly.json_diff(repo, "main~2", "main", PATH):
        print(f"{change.pointer}: {change.old_value} -> {change.new_value}")


def main(repo: str) -> None:
    # One transaction: all of this is stored, or none.
    with psycopg.connect() as connection:
        branchly = Branchly(connection)
        branchly.create_repo(repo, initial_commit=False)
        save(branchly, repo, "main", "Add settings", workers=2, timeout=30)
        branchly.branch(repo, "tuning")
        save(branchly, repo, "tuning", "Use more workers", workers=8, timeout=30)
        save(branchly, repo, "main", "Cope with the load", workers=4, timeout=60)
        publish(branchly, repo, "tuning")
        report(branchly, repo)


if __name__ == "__main__":
    try:
        main(sys.argv[1] if len(sys.argv) > 1 else "example/settings")
    except (BranchlyError, psycopg.Error) as failure:
        sys.exit(str(failure))
