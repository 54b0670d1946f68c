// Usage: node shoot.js SIDE PAGE#OPTIONS IMAGE.png [PAGE#OPTIONS IMAGE.png ...]
// Serves the current folder on the loopback address, and saves what Chromium shows of each page.
// A PAGE is the name of a script in pages/, or the path of any other; the loader is bundled into it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const beside = (/** @type {string} */ name) => fileURLToPath(new URL(name, import.meta.url));
const [side, ...shots] = process.argv.slice(2);
const pages = [...new Set(shots.filter((_, i) => i % 2 === 0).map((shot) => shot.split('#')[0]))];

const bundles = pages.map((page) => buildSync({
  entryPoints: [page.startsWith('/') ? page : beside(`pages/${page}.js`)],
  bundle: true,
  minifyWhitespace: true,
  format: 'esm',
  write: false,
  absWorkingDir: beside('..'),
  alias: { three: 'three', 'exitance-loaders': 'exitance-loaders' },
  external: ['node:*'],
}).outputFiles[0].contents);

const server = createServer(async (request, response) => {
  const { pathname } = new URL(String(request.url), 'http://localhost');
  const [, number, type] = /^\/(\d+)\.(html|js)$/.exec(pathname) ?? [];
  if (type) response.setHeader('Content-Type', type === 'js' ? 'text/javascript' : 'text/html');
  const body = type === 'js' ? bundles[Number(number)]
    : type ? `<!doctype html><link rel="icon" href="data:,"><body style="margin: 0; overflow: hidden">
      <script type="module" src="${number}.js"></script>`
      : await readFile(`.${pathname}`).catch(() => null);
  response.writeHead(body ? 200 : 404).end(body);
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
const addresses = shots.map((shot, i) =>
  (i % 2 ? shot : shot.replace(/^[^#]*/, (page) => `http://127.0.0.1:${port}/${pages.indexOf(page)}.html`)));
const browser = spawn(process.execPath, [beside('../../tests/tools/screenshot.mjs'), side, side, ...addresses],
  { stdio: 'inherit' });
process.exit((await once(browser, 'exit'))[0] ?? 1);
