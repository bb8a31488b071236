// node isomorphic-git.cjs URL TOKEN DIRECTORY: clones unless DIRECTORY exists, commits pushed.txt, pushes, and prints the commit's id.
const fs = require('node:fs');
const git = require('isomorphic-git');
const http = require('isomorphic-git/http/node');

async function main(url, token, dir) {
  const remote = { fs, http, dir, url, onAuth: () => ({ username: 'git', password: token }) };
  if (!fs.existsSync(dir)) await git.clone(remote);
  fs.writeFileSync(`${dir}/pushed.txt`, 'pushed\n');
  await git.add({ fs, dir, filepath: 'pushed.txt' });
  const id = await git.commit({ fs, dir, message: 'Push', author: { name: 'Test', email: 'test@example.com' } });
  await git.push(remote);
  console.log(id);
}

main(...process.argv.slice(2));
