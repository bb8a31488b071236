// The editor itself. Repositories go by their bare names, which the transaction's tenant completes.
import { link } from './html.js';
import { HttpError } from './http.js';
import * as views from './views.js';

/**
 * @typedef {object} Call
 * @property {import('branchly').Branchly} branchly
 * @property {string} repo
 * @property {string} branch
 * @property {URLSearchParams} form The query, or the fields of a posted form.
 * @typedef {(call: Call) => Promise<import('./html.js').Html | string>} Route Gives a page, or where to go next.
 */

const PAGE_SIZE = 30;

/** The text of a file, or null if a text box would damage it. @param {Uint8Array} bytes */
function editableText(bytes) {
  const text = Buffer.from(bytes).toString();
  const mixedLineEnds = text.includes('\r') && /\r(?!\n)|(?<!\r)\n/.test(text);
  return Buffer.from(text).equals(bytes) && !text.includes('\0') && !mixedLineEnds ? text : null;
}

/** Browsers end every line with CRLF, so the form says what the file had. @param {URLSearchParams} form @param {string} name */
function editedText(form, name) {
  const text = form.get(name) ?? '';
  return form.get(`${name}-crlf`) ? text : text.replaceAll('\r\n', '\n');
}

/** What the user chose for each conflict that a page showed. @param {URLSearchParams} form @returns {import('branchly').Resolutions} */
const resolutionsIn = (form) => Object.fromEntries(form.getAll('conflict').map((path, i) => {
  const take = form.get(`take-${i}`);
  if (take === 'ours' || take === 'theirs') return [path, { take }];
  const content = editedText(form, `content-${i}`);
  if (take !== 'edited') throw new HttpError(400, `Choose a version of ${path}.`);
  if (/^(<{7}|>{7}) /m.test(content)) throw new HttpError(400, `${path} still has conflict markers.`);
  return [path, { content }];
}));

/** @type {Route} */
async function edit({ branchly, repo, branch, form }) {
  const base = await branchly.resolve({ repo, rev: branch });
  const files = (await branchly.files({ repo, rev: base, recursive: true })).filter(({ mode }) => mode.startsWith('100'));
  const path = form.get('path') ?? files[0]?.path ?? '';
  const bytes = path ? await branchly.read({ repo, path, rev: base }) : null;
  return views.editor({ repo, branch, base, files, path, text: bytes ? editableText(bytes) : '' });
}

/** @type {Route} */
async function save({ branchly, repo, branch, form }) {
  const path = form.get('path') ?? '';
  // With `base`, the edit is merged with whatever others have saved since the page was opened.
  const change = { repo, files: [{ path, content: editedText(form, 'content') }], base: form.get('base') };
  const { clean, target_oid, conflicts } = await branchly.preview({ ...change, target: branch });
  // Choices hold only for the tip that they were made against. If that has moved, the user sees the new clash.
  if (!clean && form.get('target') !== target_oid) return views.clash({ repo, branch, target: target_oid ?? '', form, conflicts });
  const choices = clean ? {} : { resolutions: resolutionsIn(form), expected: target_oid };
  await branchly.commit({ ...change, ...choices, branch, message: form.get('message') || `Edit ${path}` });
  return link(repo, 'edit', { branch, path: await branchly.read({ repo, path, rev: branch, missing_ok: true }) ? path : '' });
}

/** @type {Route} */
async function history({ branchly, repo, branch, form }) {
  const commits = await branchly.log({ repo, rev: branch, max_count: PAGE_SIZE, after: form.get('after') });
  return views.history({ repo, branch, commits, next: commits[PAGE_SIZE - 1]?.cursor });
}

/** @type {Route} */
async function showCommit({ branchly, repo, form }) {
  const commit = await branchly.getCommit({ repo, rev: form.get('id') ?? '' });
  return views.commit(commit, await branchly.diff({ repo, base: commit.oid, with_patch: false }));
}

/** @type {Route} */
async function startDraft({ branchly, repo, branch, form }) {
  const name = form.get('name') ?? '';
  await branchly.branch({ repo, name, start: branch });
  return link(repo, 'edit', { branch: name });
}

/** @type {Route} */
async function review({ branchly, repo, branch, form }) {
  const into = form.get('into') ?? 'main';
  const { source_oid, target_oid, conflicts } = await branchly.preview({ repo, source: branch, target: into });
  const changes = await branchly.diff({ repo, base: `${target_oid}...${source_oid}`, with_patch: false });
  return views.review({ repo, branch, into, source: source_oid ?? '', target: target_oid ?? '', changes, conflicts });
}

/** @type {Route} */
async function publish({ branchly, repo, branch, form }) {
  const target = form.get('into') ?? 'main';
  const source = form.get('source') ?? '';
  const resolutions = resolutionsIn(form);
  // `source` and `expected` are the commits that the review showed, so nothing unseen is published.
  await branchly.merge({ repo, source, target, message: `Publish ${branch}`, ff: 'never', resolutions, expected: form.get('target') });
  // This fails, and undoes the merge too, if the draft has moved on.
  await branchly.updateRef({ repo, name: `refs/heads/${branch}`, new_oid: null, expected: source });
  return link(repo, 'history', { branch: target });
}

export const routes = new Map([
  ['GET edit', edit],
  ['POST save', save],
  ['GET history', history],
  ['GET commit', showCommit],
  ['POST draft', startDraft],
  ['GET review', review],
  ['POST publish', publish],
]);
