"""The Python client on each driver. test/scripted/drivers runs it."""

import asyncio
import inspect
import subprocess
import tempfile
import unittest
from contextlib import closing
from datetime import datetime, timedelta, timezone

import psycopg
import psycopg2
from branchly import AsyncBranchly, Branchly, BranchlyError, ConflictError, NotFoundError
from branchly.shapes import Conflict, Hunk
from psycopg.rows import dict_row
from sqlalchemy import create_engine
from sqlalchemy.orm import Session

DRIVERS = {
    "psycopg": lambda: psycopg.connect(row_factory=dict_row),
    "psycopg2": lambda: psycopg2.connect(""),
    "sqlalchemy": lambda: create_engine("postgresql+psycopg2://", future=True).connect(),
    "session": lambda: Session(create_engine("postgresql+psycopg2://", future=True)),
}


class Client(unittest.TestCase):
    def test_each_driver(self):
        for driver, connect in DRIVERS.items():
            with self.subTest(driver), closing(connect()) as connection:
                branchly = Branchly(connection, schema="public")
                self.check_types(branchly, f"python/{driver}")
                connection.commit()
                self.check_errors(branchly, f"python/{driver}", connection)

    def check_types(self, branchly, repo):
        branchly.create_repo(repo)
        path, at = 'a "b", {c}\\ %s é', datetime(2020, 2, 3, tzinfo=timezone.utc)
        files = [{"path": path, "oid": branchly.write_blob(repo, b"\0\\\xff")}, {"path": "j", "content": '"1"\n'}]
        made = branchly.commit(repo, "'; --", files=files, at=at)
        self.assertEqual(branchly.read(repo, path), b"\0\\\xff")
        self.assertEqual(branchly.read_json(repo, "j"), "1")
        self.assertIsNone(branchly.read_text(repo, "absent", missing_ok=True))
        [commit] = branchly.log(repo, max_count=1)
        self.assertEqual((commit.oid, commit.message, commit.authored_at, commit.version, commit.tags), (made, "'; --\n", at, 2, []))
        branchly.apply(repo, '--- a/j\n+++ b/j\n@@ -1 +1 @@\n-"1"\n+\\101\n', message="Text")
        branchly.apply(repo, b"--- a/j\n+++ b/j\n@@ -1 +1 @@\n-\\101\n+\xe9\n", message="Bytes")
        branchly.commit(repo, "Remove", delete=[path])
        self.assertEqual([(file.path, file.size) for file in branchly.files(repo)], [("j", 2)])
        self.assertEqual(set(branchly.diff(repo, "main~2")[0].hunks[0]), Hunk.__required_keys__)
        self.assertIsNone(branchly.set_quota(repo, max_bytes=2**40))
        self.assertGreater(branchly.gc(repo, prune_after=timedelta(0)).packed_objects, 0)
        branchly.create_token(repo, "read")
        branchly.revoke_token(branchly.tokens(scope=repo)[0].id)

    def check_errors(self, branchly, repo, connection):
        edit = {"files": {"j": "mine\n"}, "base": "main~2"}
        branchly.tag(repo, "undone")
        with self.assertRaises(ConflictError) as caught:
            branchly.commit(repo, "Clash", **edit)
        self.assertEqual(caught.exception.detail["conflicts"][0]["path"], "j")
        connection.rollback()
        self.assertRaises(NotFoundError, branchly.resolve, repo, rev="undone")
        connection.rollback()
        with self.assertRaises(Exception) as caught:
            branchly.gc(repo, prune_after="soon")
        self.assertNotIsInstance(caught.exception, BranchlyError)
        connection.rollback()
        self.assertRaises(TypeError, branchly.write_blob, repo, "text")
        self.assertRaises(TypeError, branchly.commit, repo, "Remove", delete="j")
        [conflict] = branchly.preview(repo, **edit).conflicts
        self.assertEqual(set(conflict), Conflict.__required_keys__)
        branchly.commit(repo, "Resolved", resolutions={"j": conflict["theirs"]}, **edit)
        self.assertEqual(branchly.read_text(repo, "j"), "mine\n")

    def test_signing_takes_one_call(self):
        with tempfile.TemporaryDirectory() as folder, closing(psycopg.connect(autocommit=True)) as connection:
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", f"{folder}/key"], check=True)
            sign = lambda payload: subprocess.check_output(["ssh-keygen", "-q", "-Y", "sign", "-n", "git", "-f", f"{folder}/key"], input=payload).decode()
            branchly, by = Branchly(connection), {"author": "A <a@example.com>", "sign": sign}
            repo = branchly.create_repo("python/signed")
            with open(f"{folder}/key.pub") as key:
                branchly.add_signer(repo, "a@example.com", key.read())
            branchly.branch(repo, "side")
            side = branchly.signed_commit(repo, "Add", files={"a": "b"}, branch="side", **by)
            merge = branchly.signed_merge(repo, "side", ff="never", **by)
            self.assertEqual(branchly.signed_merge(repo, "main", target="side", **by), merge)
            for oid in side, merge, branchly.signed_tag(repo, "v1", message="Release", **by):
                self.assertEqual(branchly.verify(repo, rev=oid).status, "good")

    def test_async(self):
        async def run():
            async with await psycopg.AsyncConnection.connect() as connection:
                branchly = AsyncBranchly(connection)
                await branchly.commit(await branchly.create_repo("python/async"), "Add", files={"a": "b"})
                self.assertEqual([file.path for file in await branchly.files("python/async")], ["a"])
                await branchly.read("python/async", "absent")

        self.assertRaises(NotFoundError, asyncio.run, run())

    def test_every_method_reaches_its_function(self):
        samples = {str: "true", str | None: None, bytes: b"", str | bytes: "x", int: 1, bool: False, list[str]: []}
        with closing(psycopg.connect()) as connection:
            methods = [each for name, each in inspect.getmembers(Branchly(connection)) if not name.startswith(("_", "signed_"))]
            self.assertGreater(len(methods), 90)
            for method in methods:
                required = [each for each in inspect.signature(method).parameters.values() if each.default is each.empty]
                try:
                    method(*("0" * 32 if each.name == "id" else samples[each.annotation] for each in required))
                except BranchlyError:
                    pass
                connection.rollback()


unittest.main()
