// The light of a bake away from its surfaces. Positions and directions are glTF's.
import { toPage, viewOf } from './images.js';

/**
 * @typedef {object} Reflection
 * @property {number[]} position
 * @property {number[]} low The box of the room round it.
 * @property {number[]} high
 * @property {number} side
 * @property {Uint16Array[]} faces RGBA halves toward +X, -X, +Y, -Y, +Z and -Z, as OpenGL has them.
 * @property {number} intensity What turns those into radiance.
 * @property {() => Float32Array} harmonics
 */

/**
 * The light probes.
 * @typedef {{counts: number[], origin: number[], spacing: number, harmonics: Float32Array, buried: Uint8Array}} Grid
 */

const AXES = [0, 1, 2];

// The real spherical harmonics are these factors times 1, y, z, x, xy, yz, 3zz - 1, xz, xx - yy.
const NORMS = [0.282095, 0.488603, 0.488603, 0.488603, 1.092548, 1.092548, 0.315392, 1.092548, 0.546274];

/** GLSL for the radiance of a white, matte surface, from what `diffuseLight` returns. */
export const PROBE_GLSL = `
  uniform vec3 probeLight[9];
  vec3 probeRadiance(vec3 n) {
    return max(probeLight[0] + probeLight[1] * n.x + probeLight[2] * n.y + probeLight[3] * n.z +
      probeLight[4] * n.x * n.z + probeLight[5] * n.z * n.y + probeLight[6] * n.y * n.x +
      probeLight[7] * (3.0 * n.z * n.z - 1.0) + probeLight[8] * (n.x * n.x - n.y * n.y), 0.0);
  }`;

/** @param {Uint8Array} file probes.bin @returns {Grid} */
export function decodeGrid(file) {
  const view = viewOf(file);
  if (String.fromCharCode(...file.subarray(0, 8)) !== 'EXIPROBE') throw new Error('not a file of light probes');
  if (view.getUint32(8, true) !== 1) throw new Error('its format needs a later version of the loader');
  const counts = AXES.map((axis) => view.getUint32(12 + 4 * axis, true));
  const count = counts[0] * counts[1] * counts[2];
  if (file.length !== 56 + 109 * count) throw new RangeError();
  return {
    counts,
    origin: AXES.map((axis) => view.getFloat64(24 + 8 * axis, true)),
    spacing: view.getFloat64(48, true),
    harmonics: new Float32Array(file.slice(56, 56 + 108 * count).buffer),
    buried: file.subarray(56 + 108 * count),
  };
}

/** Blends the eight probes round a point, without those that lie inside solids.
 * @param {Grid} grid @param {number[]} position */
function blendGrid({ counts, origin, spacing, harmonics, buried }, position) {
  const place = AXES.map((a) => Math.min(Math.max((position[a] - origin[a]) / spacing, 0), counts[a] - 1));
  const sum = new Float64Array(27);
  let total = 0;
  for (let corner = 0; corner < 8; corner++) {
    let [probe, weight] = [0, 1];
    for (const axis of [2, 1, 0]) {
      const upper = (corner >> axis) & 1;
      probe = probe * counts[axis] + Math.min(Math.floor(place[axis]) + upper, counts[axis] - 1);
      weight *= upper ? place[axis] % 1 : 1 - place[axis] % 1;
    }
    // Some weight is always left, for a point that lies on a buried probe or among eight of them.
    weight = (weight + 1e-6) * (buried[probe] ? 1e-12 : 1);
    for (let i = 0; i < 27; i++) sum[i] += weight * harmonics[27 * probe + i];
    total += weight;
  }
  return Float32Array.from(sum, (value) => value / total);
}

/** @param {import('./images.js').FloatImage} cube */
function projectCube({ width, rgb }) {
  const sum = new Float32Array(27);
  for (let pixel = 0; pixel < 6 * width * width; pixel++) {
    const row = Math.floor(pixel / width);
    const [s, t] = [pixel % width, row % width].map((i) => (2 * i + 1) / width - 1);
    const length = Math.hypot(s, t, 1);
    const [x, y, z] = [[1, -t, -s], [-1, -t, s], [s, 1, t], [s, -1, -t], [s, -t, 1], [-s, -t, -1]][
      Math.floor(row / width)].map((value) => value / length);
    const solidAngle = 4 / (width * width * length ** 3);
    [1, y, z, x, x * y, y * z, 3 * z * z - 1, x * z, x * x - y * y].forEach((term, k) => {
      for (let c = 0; c < 3; c++) sum[3 * k + c] += NORMS[k] * term * solidAngle * rgb[3 * pixel + c];
    });
  }
  return sum;
}

/** @param {{position: number[], low: number[], high: number[]}} entry From the report.
 * @param {import('./images.js').FloatImage} cube Six faces in a column. @returns {Reflection} */
export function makeReflection({ position, low, high }, cube) {
  const side = cube.width;
  if (cube.height !== 6 * side) throw new Error('it is not six square faces in a column');
  const { levels: [halves], intensity } = toPage(cube);
  const size = 4 * side * side;
  const faces = Array.from({ length: 6 }, (_, face) => new Uint16Array(halves.buffer, 2 * face * size, size));
  /** @type {Float32Array | undefined} */
  let projected;
  return { position, low, high, side, faces, intensity, harmonics: () => (projected ??= projectCube(cube)) };
}

/** The faces for an engine that looks cube maps up with x negated. @param {Reflection} reflection */
export function mirroredFaces({ side, faces }) {
  return [1, 0, 2, 3, 4, 5].map((face) => {
    const pixels = new BigUint64Array(faces[face].slice().buffer);
    for (let row = 0; row < side; row++) pixels.subarray(row * side, (row + 1) * side).reverse();
    return new Uint16Array(pixels.buffer);
  });
}

/** The nearest probe, where each metre outside its room counts ten more: as the raster mode chooses.
 * @param {Reflection[]} reflections @param {number[]} at @returns {Reflection | undefined} */
export function nearestReflection(reflections, at) {
  const costs = reflections.map(({ position, low, high }) =>
    Math.hypot(...AXES.map((a) => at[a] - position[a])) +
    10 * Math.hypot(...AXES.map((a) => Math.max(low[a] - at[a], at[a] - high[a], 0))));
  return reflections[costs.indexOf(Math.min(...costs))];
}

/** The light on a matte object at a point, as the nine colours that PROBE_GLSL takes. It is from the
 * light probes, or else a reflection probe; null if the bake has neither.
 * @param {{grid: Grid | null, reflections: Reflection[]}} bake @param {number[]} position */
export function diffuseLight({ grid, reflections }, position) {
  const harmonics = grid ? blendGrid(grid, position) : nearestReflection(reflections, position)?.harmonics();
  if (!harmonics) return null;
  // The cosine scales the three bands by 1, 2/3 and 1/4 (Ramamoorthi and Hanrahan, 2001).
  return Float32Array.from([0, 3, 1, 2, 7, 5, 4, 6, 8].flatMap((k) =>
    AXES.map((c) => harmonics[3 * k + c] * NORMS[k] * (k === 0 ? 1 : k < 4 ? 2 / 3 : 1 / 4))));
}
