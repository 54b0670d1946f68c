// Usage: node build.js OUTPUT.c
// Bundles the viewer and three.js into page.html, and writes that as a C string.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const beside = (name) => fileURLToPath(new URL(name, import.meta.url));

const { outputFiles } = buildSync({
  entryPoints: [beside('main.js')],
  // The loader's imports are met from this folder's packages. It is given no KTX2 page to unpack.
  absWorkingDir: beside('.'),
  alias: { three: 'three', 'meshoptimizer/decoder': 'three/addons/libs/meshopt_decoder.module.js' },
  external: ['fzstd'],
  bundle: true,
  minify: true,
  format: 'esm',
  write: false,
  legalComments: 'none',
  banner: { js: `/* Includes three.js, and meshoptimizer's decoder (Copyright Arseny Kapoulkine) under the same
licence.\n${readFileSync(beside('node_modules/three/LICENSE'))}*/` },
});
const page = `${readFileSync(beside('page.html'))}<script type="module">${outputFiles[0].text}</script>\n`;

const escape = (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
const lines = Buffer.from(page).toString('latin1').match(/[^]{1,1000}/g)
  .map((line) => `"${line.replace(/[^ -~]|["\\?]/g, escape)}"`);
writeFileSync(process.argv[2], `const char exi_viewer_page[] =\n${lines.join('\n')};\n`);
