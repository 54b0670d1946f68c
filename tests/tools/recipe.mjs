// Usage: node recipe.mjs BAKE_FOLDER PAGE.html
// Makes a page that runs the three.js recipe of docs/engines.md, as it stands there, on a bake.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const [folder, page] = process.argv.slice(2);
const viewer = new URL('../../viewer/', import.meta.url);
const recipe = readFileSync(new URL('../../docs/engines.md', import.meta.url), 'utf8').match(/```js\n([^]*?)```/)[1];
const files = Object.fromEntries(['scene.glb', 'lightmap_0.exr'].map((name) =>
  [`baked/${name}`, `data:;base64,${readFileSync(join(folder, name), 'base64')}`]));

const contents = `
  import * as three from 'three';
  three.DefaultLoadingManager.setURLModifier((url) => files[url] ?? url);
  const scene = new three.Scene();
  ${recipe}
  const renderer = new three.WebGLRenderer({ antialias: true });
  renderer.toneMapping = three.LinearToneMapping;
  renderer.toneMappingExposure = Number(new URLSearchParams(location.hash.slice(1)).get('exposure'));
  renderer.setSize(innerWidth, innerHeight);
  renderer.render(scene, gltf.cameras[0]);
  document.body.append(renderer.domElement);
  document.body.dataset.state = 'ready';`;
const { outputFiles } = createRequire(viewer)('esbuild').buildSync({
  stdin: { contents, resolveDir: fileURLToPath(viewer) }, bundle: true, format: 'esm', write: false,
});
writeFileSync(page, `<!doctype html><meta charset="utf-8"><body style="margin: 0; overflow: hidden">
<script>const files = ${JSON.stringify(files)}</script><script type="module">${outputFiles[0].text}</script>`);
