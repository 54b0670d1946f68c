// The instances of a bake made with --keep-instances share a mesh, and each has its own rectangle of
// a page. Here each gets its own materials, which say where that is. The vertices stay shared.
import { viewOf } from './images.js';

/** @import { Json } from './gltf.js' */

const INSTANCING = 'EXT_mesh_gpu_instancing';
const [GL_BYTE, GL_FLOAT] = [5120, 5126];

/** One element of an accessor of floats, or of the normalised integers that a rotation may have.
 * @param {Json} json @param {Uint8Array} binary @param {number} index @param {number} element */
function readVector(json, binary, index, element) {
  const { bufferView, byteOffset = 0, componentType, type } = json.accessors[index];
  const view = json.bufferViews[bufferView];
  const length = Number(type.slice(3));
  const size = componentType === GL_FLOAT ? 4 : componentType === GL_BYTE ? 1 : 2;
  const start = (view.byteOffset ?? 0) + byteOffset + element * (view.byteStride ?? length * size);
  const data = viewOf(binary.subarray(start));
  return Array.from({ length }, (_, i) =>
    size === 4 ? data.getFloat32(4 * i, true)
      : size === 2 ? data.getInt16(2 * i, true) / 32767 : data.getInt8(i) / 127);
}

/** @param {Json} json @param {Uint8Array} binary @param {Json} node */
function giveInstancesNodes(json, binary, node) {
  const attributes = node.extensions?.[INSTANCING]?.attributes;
  if (attributes?._LIGHTMAP_SCALE_OFFSET === undefined) return;
  node.children ??= [];
  for (let i = 0; i < json.accessors[attributes._LIGHTMAP_SCALE_OFFSET].count; i++) {
    const [translation, rotation, scale, place] = ['TRANSLATION', 'ROTATION', 'SCALE', '_LIGHTMAP_SCALE_OFFSET']
      .map((name) => (name in attributes ? readVector(json, binary, attributes[name], i) : undefined));
    const extras = { lightmap_scale_offset: place };
    node.children.push(json.nodes.push({ mesh: node.mesh, translation, rotation, scale, extras }) - 1);
  }
  delete node.mesh;
  delete node.extensions[INSTANCING];
}

/** @param {Json} json @param {Json} node */
function placeInstance(json, node) {
  const place = node.extras?.lightmap_scale_offset;
  if (!place || node.mesh === undefined) return;
  const mesh = structuredClone(json.meshes[node.mesh]);
  for (const primitive of mesh.primitives) {
    const material = structuredClone(json.materials[primitive.material]);
    if (!material?.extras?.lightmap) continue;
    Object.assign(material.extras.lightmap, { scale: place.slice(0, 2), offset: place.slice(2) });
    primitive.material = json.materials.push(material) - 1;
  }
  node.mesh = json.meshes.push(mesh) - 1;
}

/** @param {Json} json With its materials linked. @param {Uint8Array} binary */
export function placeInstances(json, binary) {
  for (const node of [...json.nodes]) giveInstancesNodes(json, binary, node);
  for (const node of json.nodes) placeInstance(json, node);
}
