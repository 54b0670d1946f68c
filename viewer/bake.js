// Reads the bake that `exitance view` put into the page.
import { readPage } from '../loaders/src/folder.js';
import { makeTexture } from '../loaders/src/three-parts.js';
import { loadBake as loadFolder } from '../loaders/src/three.js';

// A file is base64, in as many elements as it takes to keep each string within a browser's limit.
function takeFile(name) {
  const elements = [...document.querySelectorAll(`script[data-file="${name}"]`)];
  const parts = elements.map((element) => atob(element.textContent));
  elements.forEach((element) => element.remove());
  const bytes = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    for (let i = 0; i < part.length; i++) bytes[at++] = part.charCodeAt(i);
  }
  return bytes.buffer;
}

// The loader's bake, with its `camera`, and the `errors` of its pages unless it is a mix.
export async function loadBake(renderer) {
  const bake = await loadFolder(takeFile, renderer, { lamps: false, ktx2: false });
  const layer = bake.report.layers.find(({ kind }) => kind === 'error');
  const errors = layer && await Promise.all(layer.pages.map(async (files) => {
    const page = await readPage(takeFile, bake.report, files, []);
    return { texture: makeTexture(page), intensity: page.intensity };
  }));
  return { ...bake, errors, camera: JSON.parse(new TextDecoder().decode(takeFile('camera.json'))) };
}
