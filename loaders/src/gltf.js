// Rewrites scene.glb so that any engine's own glTF loader draws it as it was baked. Afterwards a
// material that has a lightmap says so in `extras.lightmap`.
import { viewOf } from './images.js';
import { placeInstances } from './instances.js';

/**
 * Where a material's light is: at uv x scale + offset on a page, for uv in TEXCOORD_texCoord.
 * @typedef {{page: number, texCoord: number, scale: number[], offset: number[]}} Link
 */

/** @typedef {Record<string, any>} Json */

const [GLB_MAGIC, JSON_CHUNK, BINARY_CHUNK] = [0x46546c67, 0x4e4f534a, 0x004e4942];
const MESHOPT = 'EXT_meshopt_compression';

const roundUp = (/** @type {number} */ size) => 4 * Math.ceil(size / 4);

/** @param {Uint8Array} file @returns {{json: Json, binary: Uint8Array}} */
function splitGlb(file) {
  const view = viewOf(file);
  if (view.getUint32(0, true) !== GLB_MAGIC) throw new Error('not a GLB file');
  if (view.getUint32(8, true) > file.length) throw new RangeError();
  const end = 20 + view.getUint32(12, true);
  return { json: JSON.parse(new TextDecoder().decode(file.subarray(20, end))), binary: file.subarray(end + 8) };
}

/** @param {Json} json @param {Uint8Array} binary */
function joinGlb(json, binary) {
  const text = new TextEncoder().encode(JSON.stringify(json));
  const end = 20 + roundUp(text.length);
  const file = new Uint8Array(end + 8 + roundUp(binary.length)).fill(0x20, 20, end);
  const words = new Uint32Array(file.buffer);
  words.set([GLB_MAGIC, 2, file.length, end - 20, JSON_CHUNK]);
  words.set([file.length - end - 8, BINARY_CHUNK], end / 4);
  file.set(text, 20);
  file.set(binary, end + 8);
  return file;
}

/** @param {Json} json @param {string} extension */
function undeclare(json, extension) {
  for (const list of ['extensionsUsed', 'extensionsRequired']) {
    json[list] &&= json[list].filter((/** @type {string} */ name) => name !== extension);
  }
}

/** Returns the buffer with every view decompressed. Engines would each need a decoder set up.
 * @param {Json} json @param {Uint8Array} binary */
async function expandMeshopt(json, binary) {
  if (!json.extensionsUsed?.includes(MESHOPT)) return binary;
  const { MeshoptDecoder } = await import('meshoptimizer/decoder');
  await MeshoptDecoder.ready;
  /** @type {Json[]} */
  const views = json.bufferViews;
  const plain = new Uint8Array(views.reduce((size, view) => size + roundUp(view.byteLength), 0));
  let at = 0;
  for (const view of views) {
    const packed = view.extensions?.[MESHOPT];
    const { byteOffset = 0, byteLength } = packed ?? view;
    const from = binary.subarray(byteOffset, byteOffset + byteLength);
    const to = plain.subarray(at, at + view.byteLength);
    if (packed) MeshoptDecoder.decodeGltfBuffer(to, packed.count, packed.byteStride, from, packed.mode, packed.filter);
    else to.set(from);
    delete view.extensions?.[MESHOPT];
    Object.assign(view, { buffer: 0, byteOffset: at });
    at += roundUp(view.byteLength);
  }
  json.buffers = [{ byteLength: plain.length }];
  undeclare(json, MESHOPT);
  return plain;
}

/** The pages are the last textures and images. The folder has better ones. Returns the first's index.
 * @param {Json} json @param {number} count */
function dropEmbeddedPages(json, count) {
  const first = json.textures.length - count;
  json.images.length = json.textures[first].source;
  json.textures.length = first;
  undeclare(json, 'MOZ_texture_rgbe');
  return first;
}

/** In the bake, gloss and metal fade into diffuse reflection as roughness nears 1, and an unlit
 * material is matte. An engine would draw a rough metal black, since it has no diffuse part.
 * @param {Json} material */
function matchFinish(material) {
  const extensions = material.extensions;
  const pbr = material.pbrMetallicRoughness ??= {};
  if (extensions.KHR_materials_unlit) {
    pbr.roughnessFactor = 1;
    delete pbr.metallicRoughnessTexture;
    delete extensions.KHR_materials_unlit;
  }
  if (pbr.metallicRoughnessTexture || extensions.KHR_materials_pbrSpecularGlossiness) return;
  const polish = 1 - (pbr.roughnessFactor ?? 1) ** 4;
  const gloss = extensions.KHR_materials_specular ??= {};
  gloss.specularFactor = polish * (gloss.specularFactor ?? 1);
  pbr.metallicFactor = polish * (pbr.metallicFactor ?? 1);
}

/** @param {Json} json @param {number} firstPage */
function linkMaterials(json, firstPage) {
  for (const material of json.materials ?? []) {
    const lightmap = (material.extensions ??= {}).MOZ_lightmap;
    if (lightmap || !material.extensions.KHR_materials_unlit) matchFinish(material);
    if (!lightmap) continue;
    /** @type {Link} */
    const link = { page: lightmap.index - firstPage, texCoord: lightmap.texCoord, scale: [1, 1], offset: [0, 0] };
    material.extras = { ...material.extras, lightmap: link };
    delete material.extensions.MOZ_lightmap;
    delete material.occlusionTexture; // the lightmap has those shadows, and they would darken it twice
  }
  undeclare(json, 'MOZ_lightmap');
  json.extensionsUsed = [...new Set([...json.extensionsUsed ?? [], 'KHR_materials_specular'])];
}

/** The nodes stay, with their children. @param {Json} json */
function dropLamps(json) {
  for (const owner of [json, ...json.nodes]) delete owner.extensions?.KHR_lights_punctual;
  undeclare(json, 'KHR_lights_punctual');
}

/** Most engines do not know KHR_node_visibility, and would draw what the bake left out.
 * @param {Json} json @param {Json} node @param {boolean} hidden */
function emptyHiddenNodes(json, node, hidden) {
  if (hidden) {
    for (const key of ['mesh', 'skin', 'weights', 'extensions']) delete node[key];
  }
  for (const index of node.children ?? node.nodes ?? []) {
    const child = json.nodes[index];
    emptyHiddenNodes(json, child, hidden || child.extensions?.KHR_node_visibility?.visible === false);
  }
}

/** @param {Uint8Array} file scene.glb @param {number} pageCount @param {boolean} keepLamps */
export async function prepareScene(file, pageCount, keepLamps) {
  const { json, binary } = splitGlb(file);
  const plain = await expandMeshopt(json, binary);
  linkMaterials(json, dropEmbeddedPages(json, pageCount));
  for (const scene of json.scenes ?? []) emptyHiddenNodes(json, scene, false);
  undeclare(json, 'KHR_node_visibility');
  // The Blender add-on stands a glowing mesh in for each area lamp, which no camera should see.
  for (const node of json.nodes) if (node.extras?.area_lamp) delete node.mesh;
  placeInstances(json, plain);
  if (!keepLamps) dropLamps(json);
  return joinGlb(json, plain);
}
