// The pages. They run no script, and the `html` template keeps whatever users wrote as text.
import { html, link } from './html.js';

/** @typedef {import('./html.js').Html} Html */
/** @typedef {{repo: string, branch: string}} Place */
/** @typedef {import('branchly').GetCommitRow} Commit */
/** @typedef {import('branchly').DiffRow} Change */
/** @typedef {import('branchly').Conflict} Conflict */

/** @param {Record<string, string>} fields */
const hidden = (fields) =>
  Object.entries(fields).map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`);

/** HTML drops one newline after the opening tag, so one is put there. @param {string} name @param {string} text */
const textBox = (name, text) => html`${text.includes('\r\n') && hidden({ [`${name}-crlf`]: 'yes' })}
  <textarea name="${name}" aria-label="Content" spellcheck="false" rows="${Math.min(30, text.split('\n').length + 1)}">\n${text}</textarea>`;

/** @param {Commit} commit */
const byline = ({ oid, author_name, authored_at }) =>
  html`<small><code>${oid.slice(0, 7)}</code> · ${author_name} · ${authored_at?.toUTCString()}</small>`;

/** @param {Change} change */
const diff = ({ path, status, additions, deletions, hunks }) => html`<section class="card">
  <h3><code>${path}</code> <small>${status}</small>
    ${additions !== null && html`<span class="counts"><ins>+${additions}</ins> <del>−${deletions}</del></span>`}</h3>
  <table class="diff">${hunks?.map(({ lines }) => html`<tbody>${lines.map((line) => html`
    <tr class="${line.type}"><th>${line.old_line}</th><th>${line.new_line}</th><td>${line.content}</td></tr>`)}</tbody>`)}
  </table></section>`;

/** @param {import('./database.js').User | undefined} user @param {Html} content */
export const page = (user, content) => html`<!doctype html><html lang="en">
  <meta charset="utf-8"><meta name="viewport" content="width=device-width">
  <title>Config editor</title><link rel="stylesheet" href="/style.css">
  <header><a href="/">Config editor</a>${user && html`<span>${user.name} <b>${user.tenant}</b></span>`}</header>
  ${content}</html>`;

/** @param {string} message */
export const problem = (message) =>
  html`<main><h1>That did not work</h1><p role="alert">${message}</p><p>Nothing was changed. Go back to try again.</p></main>`;

/** @param {import('branchly').ReposRow[]} repos */
export const home = (repos) => html`<main><h1>Repositories</h1><ul class="card">${repos.map(({ repo, description }) =>
  html`<li><a href="${link(repo.split('/')[1], 'edit')}">${repo.split('/')[1]}</a><small>${description}</small></li>`)}</ul></main>`;

/** @param {Place & {branches: {name: string}[], route: string, host?: string}} place @param {Html} content */
export function repository({ repo, branch, branches, route, host }, content) {
  /** @param {string} name @param {string} label */
  const tab = (name, label) =>
    html`<a href="${link(repo, name, { branch })}" aria-current="${route === `GET ${name}` && 'page'}">${label}</a>`;
  return html`<div class="repository"><aside>
    <h1>${repo}</h1>
    <h2>Branches</h2>
    <nav>${branches.map(({ name }) =>
      html`<a href="${link(repo, 'edit', { branch: name })}" aria-current="${name === branch && 'true'}">${name}</a>`)}</nav>
    <form method="post" action="${link(repo, 'draft')}" class="row">${hidden({ branch })}
      <input name="name" aria-label="New draft" placeholder="New draft" required><button class="plain">Start</button></form>
    <h2>Clone</h2><code>git clone http://${host}/<wbr>${repo}.git</code>
  </aside><main>
    <nav class="tabs">${tab('edit', 'Files')}${tab('history', 'History')}${branch !== 'main' && tab('review', 'Review')}</nav>
    ${content}
  </main></div>`;
}

/** @param {Place & {base: string, files: {path: string}[], path: string, text: string?}} file */
export const editor = ({ repo, branch, base, files, path, text }) => html`<div class="editor">
  <nav>${[...files, { path: '' }].map((file) => html`<a href="${link(repo, 'edit', { branch, path: file.path })}"
    aria-current="${file.path === path && 'true'}">${file.path || '+ New file'}</a>`)}</nav>
  ${text === null ? html`<p>This file is not plain text. Change it in a clone.</p>` : html`
  <form method="post" action="${link(repo, 'save')}" class="card">${hidden({ branch, base })}
    <h3>${path ? html`<code>${path}</code>${hidden({ path })}` : html`<input name="path" aria-label="Path" placeholder="Path" required>`}</h3>
    ${textBox('content', text)}
    <footer class="row"><input name="message" aria-label="Message" placeholder="What changed, and why"><button>Save</button></footer>
  </form>`}</div>`;

/** @param {Place & {commits: Commit[], next: string | undefined}} log */
export const history = ({ repo, branch, commits, next }) => html`<ul class="card">${commits.map((entry) => html`
  <li><a href="${link(repo, 'commit', { branch, id: entry.oid })}">${entry.message.split('\n')[0]}</a>${byline(entry)}</li>`)}</ul>
  ${next && html`<a href="${link(repo, 'history', { branch, after: next })}">Older</a>`}`;

/** @param {Commit} entry @param {Change[]} changes */
export const commit = (entry, changes) =>
  html`<h2 class="message">${entry.message}</h2><p>${byline(entry)}</p>${changes.map(diff)}`;

/** @param {import('branchly').Resolution} version */
const shown = (version) => ('content' in version ? version.content : 'delete' in version ? '(no file)' : '(not plain text)');

/** @param {Conflict[]} conflicts @param {string} keepOurs @param {string} takeTheirs */
const resolvers = (conflicts, keepOurs, takeTheirs) => conflicts.map(({ path, type, ours, theirs, merged }, i) => {
  /** @param {string} take @param {string} label */
  const choice = (take, label) => html`<label><input type="radio" name="take-${i}" value="${take}" required> ${label}</label>`;
  return html`<section class="card conflict">${hidden({ conflict: path })}
    <h3><code>${path}</code> <small>${type} conflict</small></h3>
    <div class="sides">
      <div>${choice('ours', keepOurs)}<pre>\n${shown(ours)}</pre></div>
      <div>${choice('theirs', takeTheirs)}<pre>\n${shown(theirs)}</pre></div>
    </div>
    ${'content' in merged && html`<details><summary>Combine them</summary>${choice('edited', 'Use this text')}${textBox(`content-${i}`, merged.content)}</details>`}
  </section>`;
});

/** @param {Place & {into: string, source: string, target: string, changes: Change[], conflicts: Conflict[]}} draft */
export const review = ({ repo, branch, into, source, target, changes, conflicts }) => html`
  <form method="post" action="${link(repo, 'publish')}">${hidden({ branch, into, source, target })}
    <div class="row"><p>Changed files: <b>${changes.length}</b> · Conflicts: <b>${conflicts.length}</b></p>
      <button>Publish to ${into}</button></div>
    ${resolvers(conflicts, `Keep ${into}`, `Take ${branch}`)}</form>${changes.map(diff)}`;

/** The edit travels along in the form, so nothing is stored until it is resolved. @param {Place & {target: string, form: URLSearchParams, conflicts: Conflict[]}} edit */
export const clash = ({ repo, branch, target, form, conflicts }) => html`
  <form method="post" action="${link(repo, 'save')}">${hidden({ branch, target })}
    ${['base', 'path', 'message', 'content', 'content-crlf'].map((name) => hidden({ [name]: form.get(name) ?? '' }))}
    <div class="row"><p role="alert">Someone else saved a change that clashes with yours. Nothing is saved yet.</p><button>Save</button></div>
    ${resolvers(conflicts, 'Keep theirs', 'Keep mine')}</form>`;
