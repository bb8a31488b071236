// Drives the editor in headless Chromium and with git. It needs an empty database, named by the PG* variables,
// in a cluster of its own: `make test-examples` provides one. With SCREENSHOTS=FOLDER, it saves pictures there.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { chromium } from 'playwright-core';

const app = new URL('..', import.meta.url);
const scratch = mkdtempSync(join(tmpdir(), 'config-editor-'));
const env = { ...process.env, GIT_CONFIG_GLOBAL: '/dev/null', GIT_TERMINAL_PROMPT: '0', no_proxy: '127.0.0.1' };
const run = (program, args, cwd) => execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });
const git = (cwd, ...args) => run('git', ['-c', 'user.name=test', '-c', 'user.email=', ...args], cwd);

let server, origin, browser, passwords;
const windows = [];

function clone(user = 'acme-editor', ...options) {
  const folder = mkdtempSync(join(scratch, 'clone-'));
  git(folder, 'clone', ...options, `${origin.replace('//', `//${user}:${passwords[user]}@`)}/storefront.git`, '.');
  return folder;
}

const published = (path) => readFileSync(join(clone(), path), 'utf8');

const request = (user, path, options = {}) =>
  fetch(origin + path, { ...options, headers: { Authorization: `Basic ${btoa(`${user}:${passwords[user]}`)}`, ...options.headers } });

// A window is slow to open, so the tests share them. Tabs would not do: Chromium slows those in the background.
async function open(path = '/storefront/edit', number = 0) {
  const page = (windows[number] ??= await browser.newPage({
    httpCredentials: { username: 'acme-editor', password: passwords['acme-editor'] },
    viewport: { width: 1000, height: 620 },
  }));
  await page.goto(origin + path);
  return page;
}

const follow = (page, name) => page.getByRole('link', { name, exact: true }).click();
const press = (page, name) => Promise.all([page.waitForEvent('load'), page.getByRole('button', { name }).click()]);
const picture = (page, name) => process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });

async function save(page, change, message = '') {
  await page.getByLabel('Content').fill(change(await page.getByLabel('Content').inputValue()));
  await page.getByLabel('Message').fill(message);
  await press(page, 'Save');
}

async function startDraft(page, name) {
  await page.getByLabel('New draft').fill(name);
  await press(page, 'Start');
}

describe('the config editor', () => {
  before(async () => {
    const users = run('psql', ['-XqAt', '--file=setup.sql'], app);
    passwords = Object.fromEntries(users.trim().split('\n').map((line) => line.split('|')));
    server = spawn(process.execPath, ['server.js'], { cwd: app, env: { ...env, HOST: undefined, PORT: '0' }, stdio: ['ignore', 'pipe', 'inherit'] });
    [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(server.stdout, 'data'));
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? run('sh', ['-c', 'command -v chromium']).trim() });
  });

  after(async () => {
    server?.kill();
    await browser?.close();
    rmSync(scratch, { recursive: true });
  });

  it('reviews a draft, and publishes it with a conflict resolved', async () => {
    const page = await open('/');
    await picture(page, 'home');
    await follow(page, 'storefront');
    await startDraft(page, 'winter-sale');
    await save(page, (text) => text.replace('50', '25').replace('false', 'true'), 'Ship more for free');
    await follow(page, 'main');
    await save(page, (text) => text.replace('50', '60'), 'Cover higher postage');
    await picture(page, 'edit');
    await follow(page, 'winter-sale');
    await follow(page, 'Review');
    await page.getByLabel('Take winter-sale').check();
    await picture(page, 'review');
    await press(page, 'Publish');
    await picture(page, 'history');

    const folder = clone();
    assert.deepEqual(JSON.parse(readFileSync(join(folder, 'checkout.json'))), { currency: 'EUR', free_shipping_from: 25, gift_wrap: true });
    assert.doesNotMatch(git(folder, 'branch', '--all'), /winter-sale/);
    assert.deepEqual(await page.locator('main li a').allTextContents(), git(folder, 'log', '--format=%s').trim().split('\n'));
    await follow(page, 'Cover higher postage');
    assert.deepEqual(await page.locator('.deleted td, .added td').allTextContents(), ['  "free_shipping_from": 50,', '  "free_shipping_from": 60,']);
  });

  it('merges edits made at once, and resolves a clash between two saves', async () => {
    const first = await open('/storefront/edit?path=features.yaml');
    const second = await open('/storefront/edit?path=features.yaml', 1);
    await save(first, (text) => text.replace('classic', 'fuzzy'));
    await save(second, (text) => text.replace('wish_list: false', 'wish_list: true'));
    await save(first, (text) => text.replace('fuzzy', 'exact'));
    await save(second, (text) => text.replace('fuzzy', 'smart'));
    assert.equal(published('features.yaml'), 'search: exact\nreviews: true\nwish_list: true\n');

    assert.deepEqual(await second.locator('.sides pre').allTextContents(), ['exact', 'smart'].map((kind) => `search: ${kind}\nreviews: true\nwish_list: true\n`));
    // The branch moves again while the clash is on the screen.
    await save(first, (text) => text.replace('exact', 'phonetic'));
    await second.getByLabel('Keep mine').check();
    await press(second, 'Save');
    assert.match(await second.locator('.sides pre').first().textContent(), /phonetic/);
    await second.getByText('Combine them').click();
    await second.getByLabel('Use this text').check();
    await picture(second, 'combine');
    await second.getByLabel('Content').fill('search: both\n');
    await press(second, 'Save');
    assert.equal(published('features.yaml'), 'search: both\n');
    assert.equal(git(clone(), 'ls-remote', '--heads').trim().split('\n').length, 1);
    assert.equal(run('psql', ['-XAtc', "SELECT actor FROM branchly_reflog('acme/storefront') LIMIT 1"]), 'config_editor (for acme-editor)\n');
  });

  it('publishes nothing if the draft changed after its review', async () => {
    const page = await open();
    await startDraft(page, 'late');
    await save(page, (text) => text.replace('EUR', 'USD'));
    const reviewer = await open('/storefront/review?branch=late', 1);
    await save(page, (text) => text.replace('USD', 'GBP'));
    await press(reviewer, 'Publish');
    assert.match(await reviewer.getByRole('alert').textContent(), /late/);
    assert.match(published('checkout.json'), /EUR/);
  });

  it('shows markup in content, paths, messages and branch names as text', async () => {
    const markup = '"\'></textarea></pre><marquee>&amp;<script>document.title=1</script>';
    const [path, draft] = [`${markup}.txt`, '"><marquee>&amp;'];
    const page = await open('/storefront/edit?path=');
    async function shows(...texts) {
      assert.equal(await page.locator('marquee, script').count(), 0);
      for (const text of texts) assert.ok((await page.locator('body').textContent()).includes(text), text);
    }
    await page.getByLabel('Path').fill(path);
    await save(page, () => `\n${markup}\n`, `Add ${markup}`);
    assert.equal(await page.getByLabel('Content').inputValue(), `\n${markup}\n`);
    await startDraft(page, draft);
    await save(page, () => `draft ${markup}\n`);
    await shows(path, draft);
    await follow(page, 'main');
    await save(page, () => `main ${markup}\n`);
    await follow(page, 'History');
    await shows(`Add ${markup}`);
    await follow(page, `Add ${markup}`);
    await shows(`Add ${markup}`, path);
    await follow(page, draft);
    await follow(page, 'Review');
    await shows(`draft ${markup}`, `main ${markup}`);
    await picture(page, 'markup');
    await page.getByLabel('Keep main').check();
    await press(page, 'Publish');
    assert.equal(published(path), `main ${markup}\n`);
    await page.goto(`${origin}/storefront/edit?${new URLSearchParams({ path: '<marquee>' })}`);
    await shows('<marquee>');
  });

  it('takes a push, serves it back, and damages neither binary files nor line endings', async () => {
    const folder = clone();
    const noise = randomBytes(3 << 20);
    writeFileSync(join(folder, 'noise.bin'), noise);
    writeFileSync(join(folder, 'windows.ini'), '\ufeffa=1\r\nb=2\r\n');
    git(folder, 'add', '.');
    git(folder, 'commit', '--message=Push two files');
    git(folder, 'push');

    const page = await open('/storefront/edit?path=noise.bin');
    assert.equal(await page.locator('textarea').count(), 0);
    await follow(page, 'windows.ini');
    await save(page, (text) => text.replace('2', '3'));
    git(folder, 'pull');
    assert.equal(readFileSync(join(folder, 'windows.ini'), 'utf8'), '\ufeffa=1\r\nb=3\r\n');
    const copy = clone('acme-editor', '--config=protocol.version=0');
    git(copy, 'fsck', '--strict');
    assert.ok(readFileSync(join(copy, 'noise.bin')).equals(noise));
  });

  it('keeps tenants apart on shared connections', async () => {
    const visits = Array.from({ length: 40 }, (_, i) => (i % 2 ? ['acme-editor', 200] : ['globex-editor', 404]));
    await Promise.all(visits.map(async ([user, status]) => assert.equal((await request(user, '/storefront/history')).status, status)));
    const home = await (await request('globex-editor', '/')).text();
    assert.match(home, /billing/);
    assert.doesNotMatch(home, /storefront/);
    assert.throws(() => clone('globex-editor'), /not found/);
  });

  it('refuses strangers, forms from other sites, and bad input', async () => {
    const post = (path, body, headers) => request('acme-editor', path, { method: 'POST', body, headers });
    assert.equal((await request('nobody', '/')).status, 401);
    assert.equal((await post('/storefront/draft', 'name=x', { Origin: 'http://127.0.0.1:1' })).status, 403);
    assert.equal((await post('/storefront/draft', 'name=main')).status, 409);
    const tip = git(clone(), 'rev-parse', 'main').trim();
    assert.equal((await post('/storefront/publish', `branch=main&source=${tip}`)).status, 400);
    assert.equal((await post('/storefront/save', 'path=../x&content=x')).status, 400);
    assert.equal((await post('/storefront/publish', 'conflict=x&take-0=edited&content-0=<<<<<<< main')).status, 400);
    assert.equal((await post('/storefront.git/git-upload-pack', 'nonsense')).status, 400);
    assert.equal((await post('/storefront.git/git-upload-pack', 'nonsense', { 'Content-Encoding': 'gzip' })).status, 400);
    assert.equal((await request('acme-editor', '/storefront.git/info/refs?service=x')).status, 400);
  });
});
