// Holds the gateway's pages against git, in headless Chromium. test/scripted/pages provides the database.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { after, afterEach, before, describe, it } from 'node:test';
import { chromium } from 'playwright-core';
import { script } from './in_browser.js';

const env = { ...process.env, GIT_CONFIG_GLOBAL: '/dev/null', GIT_TERMINAL_PROMPT: '0', no_proxy: '127.0.0.1' };
const run = (program, ...args) => execFileSync(program, args, { env, encoding: 'utf8', maxBuffer: 1 << 28, stdio: 'pipe' }).replace(/\n$/, '');
const sql = (query) => run('psql', '-XAtc', query);
const git = (...args) => run('git', '-C', 'project', '-c', 'core.quotePath=false', ...args).split('\n').filter(Boolean);

const markup = sql('TABLE markup');
const token = sql("SELECT branchly_create_token('acme', 'write')");
const application = createServer((request, response) => {
  response.setHeader('Content-Type', request.url === '/git.js' ? 'text/javascript; charset=utf-8' : 'text/html');
  response.end(request.url === '/git.js' ? script : '<script src="/git.js"></script>');
});
let gateway, origin, browser, page;
// Dialogs, breaches of the policy, and requests to other hosts.
const complaints = [];

const open = (path) => page.goto(origin + path);
const follow = (name) => Promise.all([page.waitForEvent('load'), page.getByRole('link', { name, exact: true }).first().click()]);
const texts = (selector) => page.locator(selector).allTextContents();
const picture = (name) => process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });

// Of this page and the next ones, up to four.
async function paged(selector) {
  const all = await texts(selector);
  for (let count = 1; count < 4 && await page.locator('[rel=next]').count(); ++count) {
    await follow('Next page');
    all.push(...await texts(selector));
  }
  return all;
}

function assertStartOf(actual, expected, least) {
  assert.ok(actual.length > least, `only ${actual.length} rows`);
  assert.deepEqual(actual, expected.slice(0, actual.length));
}

describe('the gateway in a browser', () => {
  before(async () => {
    await once(application.listen(0, '127.0.0.1'), 'listening');
    gateway = spawn(process.env.BRANCHLY, ['serve', '--listen', '127.0.0.1:0', '--quiet', '--cors-origin', `http://127.0.0.1:${application.address().port}`],
      { stdio: ['ignore', 'pipe', 'inherit'] });
    [origin] = /http:\S+/.exec(await once(gateway.stdout, 'data'));
    run('git', 'clone', '--bare', `${origin.replace('//', `//git:${token}@`)}/acme/project.git`, 'project');
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? run('sh', '-c', 'command -v chromium') });
    page = await browser.newPage({ viewport: { width: 1000, height: 620 } });
    // As `make run` prints it. The browser then remembers the login.
    await page.goto(`${origin.replace('//', `//git:${token}@`)}/acme/project`);
    page.on('dialog', (dialog) => { complaints.push('a script ran'); dialog.dismiss(); });
    page.on('console', (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()));
    page.on('request', (request) => request.url().startsWith('http://127.0.0.1:') || complaints.push(request.url()));
  });

  afterEach(() => assert.deepEqual(complaints.splice(0), []));

  after(async () => {
    await browser?.close();
    gateway?.kill();
    application.close();
  });

  it('lists repositories, and a tree with its last commits', async () => {
    await open('/');
    assert.deepEqual(await texts('.name'), ['acme/empty', 'acme/markup', 'acme/project']);
    await follow('acme/project');
    await picture('tree');
    const names = (await texts('.name')).map((name) => name.replace(/\/$/, ''));
    assert.deepEqual([...names].sort(), git('ls-tree', '--name-only', 'HEAD').sort());
    assert.deepEqual(await page.locator('.about').evaluateAll((links) => links.map((link) => link.href.split('/').pop())),
      names.map((name) => git('log', '-1', '--format=%H', '--', name)[0]));

    const sizes = new Map();
    for (const path of git('ls-tree', '-rt', '--name-only', 'HEAD')) {
      const folder = path.slice(0, path.lastIndexOf('/') + 1);
      sizes.set(folder, (sizes.get(folder) ?? 0) + 1);
    }
    const [largest, size] = [...sizes].sort((a, b) => b[1] - a[1])[0];
    await open(`/acme/project/tree/HEAD/${largest}`);
    assert.equal(new Set(await paged('.name')).size, Math.min(size, 800));
  });

  it('pages through a file, and its blame', async () => {
    const lengths = git('grep', '-Ic', '', 'HEAD', '--', '*.c').map((line) => line.split(':'));
    const [, path] = lengths.find(([, , count]) => count > 1000);
    await open(`/acme/project/tree/HEAD/${path}`);
    assertStartOf(await paged('.text'), run('git', '-C', 'project', 'show', `HEAD:${path}`).split('\n'), 1000);
    await follow('Blame');
    await picture('blame');
    let id;
    const shown = (await paged('.origin')).map((text) => (id = text.slice(0, 7) || id));
    assertStartOf(shown, git('blame', '-sl', '--root', 'HEAD', '--', path).map((line) => line.slice(0, 7)), 1000);
  });

  it('pages through history, with a graph whose lines join up', async () => {
    await open('/acme/project/log/HEAD');
    await picture('history');
    const edges = () => page.locator('.log svg').evaluateAll((rows) => rows.map((row) => {
      const shapes = [...row.querySelectorAll('path')].map((path) => path.getAttribute('d').match(/\d+/g));
      const at = (x, y, height) => [...new Set(shapes.filter((shape) => shape.at(y) === height).map((shape) => +shape.at(x)))].sort();
      return { top: at(0, 1, '0'), bottom: at(-2, -1, '52'), parents: shapes.filter((shape) => shape[1] === '26').length };
    }));
    const rows = await edges();
    await follow('Next page');
    rows.push(...await edges());
    rows.slice(1).forEach((row, above) => assert.deepEqual(row.top, rows[above].bottom));
    assertStartOf(rows.map((row) => row.parents), git('rev-list', '--parents', 'HEAD').map((line) => line.split(' ').length - 1), 50);

    for (const [route, revision] of [['log/HEAD', 'HEAD'], ['log', '--all']]) {
      await open(`/acme/project/${route}`);
      assertStartOf(await paged('.log code'), git('rev-list', revision).map((each) => each.slice(0, 7)), 50);
    }
    await follow('Branches');
    assertStartOf(await paged('.name a'), git('for-each-ref', '--format=%(refname:lstrip=2)', 'refs/heads', 'refs/tags'), 0);
  });

  it('shows the changes of a commit and of a comparison', async () => {
    const counts = (...range) => git('diff', '--numstat', '-M', ...range).filter((line) => !line.startsWith('-')).map((line) => `+${line.split('\t')[0]}`);
    const [id] = git('rev-list', '-1', '--no-merges', 'HEAD', '--', '*.c');
    await open(`/acme/project/commit/${id}`);
    await picture('commit');
    assertStartOf(await texts('.plus'), counts(`${id}^`, id), 0);
    assertStartOf(await texts('section:first-of-type .code .added .text'), git('show', '--format=', id).filter((line) => /^\+(?!\+\+ )/.test(line)), 0);

    await follow('Compare');
    await page.getByLabel('Base').fill('HEAD~48');
    await page.getByLabel('Head').fill('HEAD');
    await Promise.all([page.waitForEvent('load'), page.getByRole('button').click()]);
    assert.match(await page.textContent('main'), new RegExp(`${git('rev-list', '--count', 'HEAD~48..HEAD')} ahead, 0 behind`));
    const comparison = page.url();
    assertStartOf(await paged('.plus'), counts('HEAD~48', 'HEAD'), 30);
    await page.goto(comparison);
    while (!await page.getByText("Show all of this file's changes").count()) await follow('Next page');
    await follow("Show all of this file's changes");
    const [added] = await texts('.plus');
    assert.equal(`+${(await paged('.code .added')).length}`, added);
  });

  it('searches, and leads to the line', async () => {
    await open('/acme/project/search?q=RETURN');
    await picture('search');
    assertStartOf(await paged('.number'), git('grep', '-hniIF', 'RETURN', 'HEAD').map((line) => line.split(':')[0]), 100);
    const line = (await texts('.text')).at(-1);
    await Promise.all([page.waitForEvent('load'), page.locator('.number a').last().click()]);
    assert.equal(await page.textContent(':target .text'), line);
    assert.equal((await open('/acme/project/search?q=(&regex=on')).status(), 400);
  });

  it('shows markup as text, on every page that a link leads to', async () => {
    await open('/acme/markup');
    await follow(`${markup}/`);
    await follow(`${markup}.json`);
    await follow('Blame');
    await Promise.all([page.waitForEvent('load'), page.locator('.origin a').click()]);
    await picture('markup');
    assert.equal(await page.textContent('h1'), markup);
    assert.deepEqual(await texts('.keys td'), [`/${markup}`, '"before"', JSON.stringify(markup)]);

    const search = `/acme/markup/search?q=${encodeURIComponent('<b id=')}`;
    const seen = new Set(['/', '/acme/empty', '/acme/empty/log', '/acme/markup', search].map((path) => origin + path));
    for (const url of seen) {
      // Parsing is what matters here, and takes a fraction of a visit's time.
      const found = await page.evaluate(([status, html, base]) => {
        const parsed = new DOMParser().parseFromString(html, 'text/html');
        return { status, strays: parsed.querySelectorAll('#injected, script, i, [onerror]').length,
          links: [...parsed.links].map((link) => new URL(link.getAttribute('href'), base).href.split('#')[0]) };
      }, await fetch(url, { headers: { Authorization: `Bearer ${token}` } }).then(async (answer) => [answer.status, await answer.text(), url]));
      assert.deepEqual([found.status, found.strays], [200, 0], url);
      for (const link of found.links) {
        assert.ok(link.startsWith(`${origin}/`), link);
        if (/\/acme\/(markup|empty)/.test(link) && !/\/(raw|archive)\//.test(link)) seen.add(link);
      }
    }
    assert.ok(seen.size > 100);
    assert.equal((await open(`/acme/markup/tree/main/${encodeURIComponent(markup)}x`)).status(), 404);
    assert.equal(await page.locator('#injected').count(), 0);
  });

  it('never runs a file', async () => {
    await open('/acme/markup/tree/main/picture.svg');
    assert.equal(await page.locator('img').evaluate((image) => image.naturalWidth), 40);
    await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'Raw' }).click()]);
    await open('/acme/markup/raw/main/moved.html');
    assert.deepEqual(await page.evaluate(() => [document.title, window.origin, document.contentType]), ['', 'null', 'text/plain']);
  });

  it('fits a phone, and follows dark mode', async () => {
    await page.setViewportSize({ width: 360, height: 640 });
    await page.emulateMedia({ colorScheme: 'dark' });
    const routes = ['', '/project', '/project/log', '/project/refs', '/project/compare?base=HEAD~2&head=HEAD', '/project/search?q=return',
      '/markup/commit/main', '/markup/blame/main/javascript:alert(1)'];
    for (const [number, route] of routes.entries()) {
      await open(`/acme${route}`);
      await picture(`phone-${number}`);
      assert.deepEqual(await page.evaluate(() => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor]),
        [360, 'rgb(17, 21, 27)'], route);
    }
  });

  it('lets isomorphic-git clone and push from a named origin alone', async () => {
    const repo = sql("SELECT branchly_create_repo('acme/web', object_format => 'sha1')");
    const roundTrip = () => page.evaluate(async ([url, password]) => {
      const shared = { fs: memoryFiles(), http: GitHttp, dir: '/', url, onAuth: () => ({ username: 'git', password }) };
      await window.git.clone(shared);
      await shared.fs.promises.writeFile('/pushed.txt', 'From a browser');
      await window.git.add({ ...shared, filepath: 'pushed.txt' });
      await window.git.commit({ ...shared, message: 'Push', author: { name: 'Test', email: 'test@example.com' } });
      await window.git.push(shared);
    }, [`${origin}/${repo}.git`, token]);
    await page.goto(`http://localhost:${application.address().port}`);
    await assert.rejects(roundTrip(), /Failed to fetch/);
    complaints.length = 0;
    await page.goto(`http://127.0.0.1:${application.address().port}`);
    await roundTrip();
    assert.equal(sql(`SELECT branchly_read_text('${repo}', 'pushed.txt')`), 'From a browser');
  });
});
