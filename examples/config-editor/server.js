// A multi-tenant config editor. HOST and PORT say where it listens: by default 127.0.0.1:3000.
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { asUser, signIn, sqlState } from './database.js';
import { serveGit } from './git.js';
import { HttpError, credentials, readBody, refuseOtherOrigins } from './http.js';
import { routes } from './routes.js';
import * as views from './views.js';

/** @typedef {import('./http.js').Request} Request */
/** @typedef {import('./http.js').Response} Response */
/** @typedef {import('./database.js').User} User */

const STYLE = readFileSync(new URL('style.css', import.meta.url));

/** The errors that are the user's to mend. @type {Record<string, number>} */
const STATUS_OF_SQLSTATE = {
  22021: 400, 22023: 400, '22P05': 400, 42501: 403, VC003: 403, 42704: 404, 42710: 409, VC001: 409, VC002: 409, 54000: 413,
};

/** @param {Response} response @param {number} status @param {import('./html.js').Html} page */
const sendPage = (response, status, page) =>
  response.writeHead(status, { 'Content-Type': 'text/html; charset=utf-8' }).end(page.markup);

/** @param {Request} request @param {Response} response @param {User} user */
async function dispatch(request, response, user) {
  const { pathname, searchParams: query } = new URL(request.url ?? '/', 'http://localhost');
  if (pathname === '/style.css') return response.writeHead(200, { 'Content-Type': 'text/css' }).end(STYLE);
  if (pathname === '/') {
    const repos = await asUser(user, (branchly) => branchly.repos());
    return sendPage(response, 200, views.page(user, views.home(repos)));
  }

  const [, repo, git, rest] = /^\/([\w-]+)(\.git)?\/(.*)$/.exec(pathname) ?? [];
  const route = `${request.method} ${rest}`;
  if (git) return serveGit(request, response, { user, repo, route, query });

  const handler = routes.get(route);
  if (!handler) throw new HttpError(404, 'There is no such page.');
  const form = request.method === 'POST' ? new URLSearchParams((await readBody(request)).toString()) : query;
  const branch = form.get('branch') ?? 'main';
  const result = await asUser(user, async (branchly) => {
    const content = await handler({ branchly, repo, branch, form });
    if (typeof content === 'string') return content;
    const branches = (await branchly.branches({ repo })).sort((a, b) => Number(b.is_default) - Number(a.is_default));
    return views.repository({ repo, branch, branches, route, host: request.headers.host }, content);
  });
  if (typeof result === 'string') return response.writeHead(303, { Location: result }).end();
  return sendPage(response, 200, views.page(user, result));
}

const server = createServer(async (request, response) => {
  response.setHeader('Cache-Control', 'private, no-cache');
  response.setHeader('Content-Security-Policy', "default-src 'none'; style-src 'self'; form-action 'self'; frame-ancestors 'none'");
  /** @type {User | undefined} */
  let user;
  try {
    refuseOtherOrigins(request);
    user = await signIn(credentials(request));
    await dispatch(request, response, user);
  } catch (error) {
    const status = error instanceof HttpError ? error.status : (STATUS_OF_SQLSTATE[sqlState(error)] ?? 500);
    if (status === 500) console.error(error);
    if (response.headersSent) return void response.destroy();
    if (status === 401) response.setHeader('WWW-Authenticate', 'Basic realm="Config editor"');
    const message = status < 500 && error instanceof Error ? error.message : 'The server failed; its log says why.';
    sendPage(response, status, views.page(user, views.problem(message)));
  }
});

// A clone holds a database connection, so a silent client is dropped.
server.setTimeout(60_000);
server.listen(Number(process.env.PORT ?? 3000), process.env.HOST ?? '127.0.0.1', () => {
  const { address, port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`Listening on http://${address.includes(':') ? `[${address}]` : address}:${port}`);
});
