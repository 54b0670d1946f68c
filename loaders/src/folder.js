// Reads a bake's folder into what each engine's loader needs. docs/bake-folder.md gives the files.
import { prepareScene } from './gltf.js';
import { decodeExr, decodeHdr, decodeKtx2, toPage } from './images.js';
import { decodeGrid, makeReflection } from './probes.js';

/** @import { Options, PageFiles, Report, Source } from '../types/common.js' */
/** @import { Page } from './images.js' */

/** @param {Source} source @param {string} name */
async function download(source, name) {
  if (typeof source === 'function') return source(name);
  const url = new URL(source, globalThis.document?.baseURI ?? globalThis.location?.href);
  url.pathname = url.pathname.replace(/\/?$/, `/${encodeURIComponent(name)}`);
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response.arrayBuffer();
}

/** Any failure names the file.
 * @template T @param {Source} source @param {string} name @param {(file: Uint8Array) => T} decode
 * @returns {Promise<Awaited<T>>} */
async function read(source, name, decode) {
  try {
    return await decode(new Uint8Array(await download(source, name)));
  } catch (cause) {
    const where = typeof source === 'function' ? '' : ` in ${source}`;
    const why = cause instanceof RangeError ? 'it is cut short' : /** @type {Error} */ (cause).message;
    throw new Error(`${name}${where}: ${why}`, { cause });
  }
}

/** @param {Uint8Array} file @returns {Report} */
function decodeReport(file) {
  const text = new TextDecoder().decode(file);
  // A development server answers for a missing file with its index page.
  const report = text.trimStart().startsWith('{') ? JSON.parse(text) : null;
  if (report?.format !== 'exitance-bake') throw new Error('not the report of a bake; is the folder there?');
  if (report.format_version !== 1) throw new Error('its format needs a later version of the loader');
  return report;
}

/** A page of any layer of light, in irradiance. Its KTX2 file is taken if `formats` has the format.
 * @param {Source} source @param {Report} report @param {PageFiles} files @param {string[]} formats
 * @returns {Promise<Page>} */
export async function readPage(source, report, files, formats) {
  const fits = files.ktx2_encoding === 'half' || report.bake.resolution % 4 === 0; // WebGL takes only whole blocks
  const page = files.ktx2 && fits && formats.includes(files.ktx2_encoding ?? '')
    ? { ...await read(source, files.ktx2, decodeKtx2), intensity: files.ktx2_intensity ?? 1 }
    : toPage(await (files.hdr ? read(source, files.hdr, decodeHdr) : read(source, String(files.exr), decodeExr)));
  return { ...page, intensity: page.intensity * (report.unit === 'E/pi' ? Math.PI : 1) };
}

/** The formats of KTX2 page that a WebGL context can draw. @param {WebGL2RenderingContext} gl */
export function formatsOf(gl) {
  const formats = ['half'];
  if (gl.getExtension('EXT_texture_compression_bptc')) formats.push('bc6h');
  if (gl.getExtension('WEBGL_compressed_texture_astc')?.getSupportedProfiles().includes('hdr')) formats.push('astc');
  return formats;
}

/** @param {Source} source @param {Options} options @param {string[]} formats */
export async function readBake(source, options, formats) {
  const report = await read(source, 'report.json', decodeReport);
  const keepLamps = options.lamps ?? report.settings.light === 'indirect';
  const [glb, pages, reflections, grid] = await Promise.all([
    read(source, 'scene.glb', (file) => prepareScene(file, report.lightmaps.length, keepLamps)),
    Promise.all(report.lightmaps.map((files) =>
      readPage(source, report, files, options.ktx2 === false ? [] : formats))),
    Promise.all((report.reflections ?? []).map((entry) =>
      read(source, entry.exr, (file) => makeReflection(entry, decodeExr(file))))),
    report.probes && read(source, report.probes.file, decodeGrid),
  ]);
  // The turn about +Y, in radians, of a sky image whose middle lies toward -Z.
  const skyTurn = (report.sky_rotation ?? 0) * Math.PI / 180;
  return { report, glb, pages, reflections, grid, skyTurn };
}

/** Remembers what `make` gives for each first argument.
 * @template K, V @param {(key: K) => V} make @returns {((key: K) => V) & {made: Map<K, V>}} */
export function memoize(make) {
  /** @type {Map<K, V>} */
  const made = new Map();
  return Object.assign((/** @type {K} */ key) => {
    if (!made.has(key)) made.set(key, make(key));
    return /** @type {V} */ (made.get(key));
  }, { made });
}

/** Replaces a piece of an engine's shader, and fails if a new version has dropped it.
 * @param {string} shader @param {string} piece @param {string} replacement */
export function patch(shader, piece, replacement) {
  if (!shader.includes(piece)) throw new Error(`this version of the engine has no "${piece}" in its shader`);
  return shader.replaceAll(piece, replacement);
}
