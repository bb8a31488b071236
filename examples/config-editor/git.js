// Git's smart HTTP protocol. The extension speaks it, and these routes only carry the bytes.
import { pipeline } from 'node:stream/promises';
import { asUser } from './database.js';
import { HttpError, readBody } from './http.js';

/**
 * @param {import('./http.js').Request} request
 * @param {import('./http.js').Response} response
 * @param {{user: import('./database.js').User, repo: string, route: string, query: URLSearchParams}} target
 */
export async function serveGit(request, response, { user, repo, route, query }) {
  const protocol = request.headers['git-protocol']?.toString();
  const body = await readBody(request);
  /** @param {string} type */
  const answer = (type) => response.writeHead(200, { 'Content-Type': `application/x-${type}` });

  if (route === 'GET info/refs') {
    const service = query.get('service') ?? '';
    const refs = await asUser(user, (branchly) => branchly.advertise({ repo, service, protocol }));
    answer(`${service}-advertisement`).end(refs);
  } else if (route === 'POST git-upload-pack') {
    // Through a cursor, a pack of any size leaves the database a chunk at a time, at the client's pace.
    await asUser(user, async (_, sql) => {
      await sql('DECLARE pack NO SCROLL CURSOR FOR SELECT branchly_upload_pack($1, $2, $3) AS chunk', repo, body, protocol);
      let [row] = await sql('FETCH pack');
      await pipeline(async function* () {
        for (; row; [row] = await sql('FETCH pack')) yield row.chunk;
      }, answer('git-upload-pack-result'));
    });
  } else if (route === 'POST git-receive-pack') {
    // Git hears "ok" only after the commit.
    const report = await asUser(user, (branchly) => branchly.receivePack({ repo, request: body }));
    answer('git-receive-pack-result').end(report);
  } else {
    throw new HttpError(404, 'Git has no such request.');
  }
}
