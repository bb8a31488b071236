// The TypeScript client on each driver. test/scripted/drivers compiles and runs it.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { it } from 'node:test';
import { Branchly, BranchlyError, ConflictError, type Connection, NotFoundError, fromDrizzle } from 'branchly';
import { sql } from 'drizzle-orm';
import { drizzle as onPg } from 'drizzle-orm/node-postgres';
import { drizzle as onPostgres } from 'drizzle-orm/postgres-js';
import pg from 'pg';
import postgres from 'postgres';

type Work = (connection: Connection) => Promise<void>;

const transactions: Record<string, (work: Work) => Promise<unknown>> = {
  async pg(work) {
    const client = new pg.Client();
    await client.connect();
    await client.query('BEGIN');
    await work(client).then(() => client.query('COMMIT')).finally(() => client.end());
  },
  postgres(work) {
    const db = postgres({ transform: postgres.camel });
    return db.begin(work).finally(() => db.end());
  },
  'drizzle-pg'(work) {
    const db = onPg(new pg.Pool());
    return db.transaction((tx) => work(fromDrizzle(tx, sql))).finally(() => db.$client.end());
  },
  'drizzle-postgres'(work) {
    const db = onPostgres(postgres());
    return db.transaction((tx) => work(fromDrizzle(tx, sql))).finally(() => db.$client.end());
  },
};

for (const [driver, transaction] of Object.entries(transactions)) {
  const repo = `node/${driver}`;
  const using = (work: (branchly: Branchly) => Promise<void>) =>
    transaction((connection) => work(new Branchly(connection, { schema: 'public' })));

  it(`${driver}: every type goes in and comes back`, () => using(async (branchly) => {
    await branchly.createRepo({ repo });
    const bytes = Uint8Array.of(0, 92, 255);
    const path = 'a "b", {c}\\ $1 é';
    const at = new Date('2020-02-03T04:05:06Z');
    const oid = await branchly.writeBlob({ repo, content: bytes });
    const id = await branchly.commit({ repo, message: "'; --", at, base: null, files: [{ path, oid }, { path: 'j', content: '"1"\n' }] });
    assert.deepEqual([...(await branchly.read({ repo, path }))!], [...bytes]);
    assert.equal(await branchly.readJson({ repo, path: 'j' }), '1');
    assert.equal(await branchly.readText({ repo, path: 'absent', missing_ok: true }), null);
    const [commit] = await branchly.log({ repo, max_count: 1 });
    assert.deepEqual([commit.oid, commit.message, commit.authored_at, commit.version, commit.tags], [id, "'; --\n", at, 2, []]);
    await branchly.apply({ repo, message: 'Text', patch: '--- a/j\n+++ b/j\n@@ -1 +1 @@\n-"1"\n+\\101\n' });
    await branchly.apply({ repo, message: 'Bytes', patch: Buffer.from('--- a/j\n+++ b/j\n@@ -1 +1 @@\n-\\101\n+\xe9\n', 'latin1') });
    await branchly.commit({ repo, message: 'Remove', delete: [path] });
    assert.deepEqual((await branchly.files({ repo })).map((file) => [file.path, file.size]), [['j', 2]]);
    const [{ hunks }] = await branchly.diff({ repo, base: 'main~2' });
    assert.deepEqual(hunks, [{ old_start: 1, old_lines: 1, new_start: 1, new_lines: 1, heading: '', lines: [
      { type: 'deleted', old_line: 1, new_line: null, content: '"1"' }, { type: 'added', old_line: null, new_line: 1, content: '\\101' }] }]);
    assert.equal(await branchly.setQuota({ scope: repo, max_bytes: 2 ** 40 }), undefined);
    assert.equal((await branchly.usage({ scope: repo })).quota_bytes, 2 ** 40);
  }));

  it(`${driver}: an error has its class, and undoes the caller's transaction`, async () => {
    const edit = { repo, files: { j: 'mine\n' }, base: 'main~2' };
    await assert.rejects(using(async (branchly) => {
      await branchly.tag({ repo, name: 'undone' });
      await branchly.commit({ ...edit, message: 'Clash' });
    }), (error) => error instanceof ConflictError && error.detail.ref === 'refs/heads/main' && error.hint !== undefined);
    await assert.rejects(using(async (branchly) => void (await branchly.resolve({ repo, rev: 'undone' }))), NotFoundError);
    await assert.rejects(using(async (branchly) => void (await branchly.gc({ repo, prune_after: 'soon' }))), (error) => !(error instanceof BranchlyError));
    await using(async (branchly) => {
      // @ts-expect-error
      await assert.rejects(branchly.commit({ repo, message: 'Typo', brnach: 'draft' }), TypeError);
      // @ts-expect-error
      await assert.rejects(branchly.writeBlob({ repo, content: 'text' }), TypeError);
      const { conflicts: [conflict], target_oid } = await branchly.preview(edit);
      await branchly.commit({ ...edit, message: 'Resolved', expected: target_oid, resolutions: { [conflict.path]: conflict.theirs } });
      assert.equal(await branchly.readText({ repo, path: 'j' }), 'mine\n');
    });
  });
}

it('signs in one call', () => transactions.pg(async (connection) => {
  const branchly = new Branchly(connection);
  execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', 'signing-key']);
  const sign = (input: Uint8Array) => execFileSync('ssh-keygen', ['-q', '-Y', 'sign', '-n', 'git', '-f', 'signing-key'], { input }).toString();
  const by = { repo: await branchly.createRepo({ repo: 'node/signed' }), author: 'A <a@example.com>' };
  await branchly.addSigner({ scope: by.repo, email: 'a@example.com', public_key: readFileSync('signing-key.pub', 'utf8') });
  await branchly.branch({ repo: by.repo, name: 'side' });
  const side = await branchly.signedCommit({ ...by, message: 'Add', files: { a: 'b' }, branch: 'side' }, sign);
  const merge = await branchly.signedMerge({ ...by, source: 'side', ff: 'never' }, sign);
  assert.equal(await branchly.signedMerge({ ...by, source: 'main', target: 'side' }, sign), merge);
  for (const rev of [side, merge, await branchly.signedTag({ ...by, name: 'v1', message: 'Release' }, sign)]) {
    assert.equal((await branchly.verify({ repo: by.repo, rev })).status, 'good');
  }
}));
