// What an application's page needs in order to run isomorphic-git: Node's Buffer, and a file system in memory.
import { readFileSync } from 'node:fs';

const source = (path) => readFileSync(new URL(`node_modules/${path}`, import.meta.url), 'utf8');

function memoryFiles() {
  const entries = new Map([['', null]]);
  const key = (path) => path.split('/').filter((part) => part && part !== '.').join('/');
  const found = (path) => {
    if (!entries.has(key(path))) throw Object.assign(new Error(path), { code: 'ENOENT' });
    return entries.get(key(path));
  };
  const stat = async (path) => {
    const content = found(path);
    return { size: content?.length ?? 0, mode: content ? 0o100644 : 0o40000, mtimeMs: Date.now(), ctimeMs: Date.now(), ino: 1,
      isFile: () => !!content, isDirectory: () => !content, isSymbolicLink: () => false };
  };
  const remove = async (path) => entries.delete(key(path));
  const parent = (path) => key(path).split('/').slice(0, -1).join('/');
  const put = async (path, content) => { found(parent(path)); entries.set(key(path), content); };
  return { promises: {
    stat, lstat: stat, unlink: remove, rmdir: remove,
    mkdir: (path) => put(path, null),
    writeFile: (path, content) => put(path, Buffer.from(content)),
    symlink: (target, path) => put(path, Buffer.from(target)),
    readlink: async (path) => found(path),
    readFile: async (path, options) => ((options?.encoding ?? options) === 'utf8' ? found(path).toString() : found(path)),
    readdir: async (path) => [...entries.keys()].filter((each) => each && parent(each) === key(path)).map((each) => each.split('/').pop()),
  } };
}

const asModule = (name) => `modules['${name}'] = {}; ((exports, require) => { ${source(`${name}/index.js`)}\n})(modules['${name}'], (name) => modules[name]);`;

export const script = `const modules = {}; ${['base64-js', 'ieee754', 'buffer'].map(asModule).join('\n')}
  window.Buffer = modules.buffer.Buffer; ${memoryFiles}
  ${source('isomorphic-git/index.umd.min.js')}\n;${source('isomorphic-git/http/web/index.umd.js')}`;
