// Decodes the image files of a bake's folder, and no others: they are all square or a column of
// squares, uncompressed or run-length coded, with the top row first.

/**
 * An image as a GPU takes it. Its values times `intensity` are the light.
 * @typedef {object} Page
 * @property {'half' | 'bc6h' | 'astc'} format
 * @property {number} width
 * @property {number} height
 * @property {(Uint16Array | Uint8Array)[]} levels The image, then its mipmaps: RGBA halves, or blocks.
 * @property {number} intensity
 */

/** @typedef {{width: number, height: number, rgb: Float32Array}} FloatImage */

const EXR_MAGIC = 0x01312f76;
const EXR_HALF = 1;
const HALF_ONE = 0x3c00;
const KTX2_ZSTANDARD = 2;

/** @type {Record<number, Page['format'] | undefined>} */
const VULKAN_FORMATS = { 97: 'half', 143: 'bc6h', 1000066000: 'astc' };

/** @param {Uint8Array} bytes */
export const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** @param {number} bits */
function fromHalf(bits) {
  const exponent = (bits >> 10) & 31;
  const size = exponent ? (1024 + (bits & 1023)) * 2 ** (exponent - 25) : (bits & 1023) * 2 ** -24;
  return bits & 0x8000 ? -size : size;
}

const oneFloat = new Float32Array(1);
const itsBits = new Uint32Array(oneFloat.buffer);

/** @param {number} value At most 65504. Anything below 0 becomes 0. */
function toHalf(value) {
  if (!(value >= 2 ** -14)) return value > 0 ? Math.round(value * 2 ** 24) : 0;
  oneFloat[0] = value;
  return (itsBits[0] - ((127 - 15) << 23) + 0x1000) >> 13;
}

/** @param {Uint8Array} file @returns {FloatImage} */
export function decodeExr(file) {
  const view = viewOf(file);
  if (file.length < 8 || view.getUint32(0, true) !== EXR_MAGIC) throw new Error('not an EXR file');
  let at = 8;
  const takeName = () => new TextDecoder().decode(file.subarray(at, (at = file.indexOf(0, at) + 1) - 1));
  /** @type {Map<string, number>} */
  const header = new Map();
  for (let name = takeName(); name; name = takeName()) {
    takeName();
    header.set(name, at + 4);
    at += 4 + view.getUint32(at, true);
  }
  const [channels, box, compression] = ['channels', 'dataWindow', 'compression'].map((name) => header.get(name));
  if (!channels || !box || !compression || file[compression] !== 0 ||
      String.fromCharCode(file[channels], file[channels + 18], file[channels + 36]) !== 'BGR') {
    throw new Error('another program has saved it; only uncompressed RGB can be read');
  }
  const half = view.getInt32(channels + 2, true) === EXR_HALF;
  const [width, height] = [8, 12].map((offset) => view.getInt32(box + offset, true) + 1);
  const rgb = new Float32Array(3 * width * height);
  for (let y = 0; y < height; y++) {
    let from = Number(view.getBigUint64(at + 8 * y, true)) + 8;
    for (let channel = 2; channel >= 0; channel--) {
      for (let x = 0; x < width; x++, from += half ? 2 : 4) {
        rgb[3 * (y * width + x) + channel] = half ? fromHalf(view.getUint16(from, true)) : view.getFloat32(from, true);
      }
    }
  }
  return { width, height, rgb };
}

/** Fills `row` from a run-length coded row at `at`, and returns where that ends.
 * @param {DataView} view @param {number} at @param {Uint8Array} row */
function decodeRuns(view, at, row) {
  for (let channel = 0; channel < 4; channel++) {
    for (let to = channel; to < row.length;) {
      const code = view.getUint8(at++);
      const repeats = code > 128;
      for (let left = repeats ? code - 128 : code; left > 0; left--, to += 4) {
        row[to] = view.getUint8(repeats ? at : at++);
      }
      if (repeats) at++;
    }
  }
  return at;
}

/** @param {Uint8Array} file A Radiance picture. @returns {FloatImage} */
export function decodeHdr(file) {
  const header = /^#\?[^]*?\n\n-Y (\d+) \+X (\d+)\n/.exec(String.fromCharCode(...file.subarray(0, 256)));
  if (!header) throw new Error('not a Radiance HDR file');
  const [height, width] = [Number(header[1]), Number(header[2])];
  const rgb = new Float32Array(3 * width * height);
  const row = new Uint8Array(4 * width);
  for (let y = 0, at = header[0].length; y < height; y++) {
    if (width >= 8) at = decodeRuns(viewOf(file), at + 4, row);
    else row.set(file.subarray(at, at += row.length));
    for (let x = 0; x < width; x++) {
      const step = 2 ** (row[4 * x + 3] - 136);
      for (let c = 0; c < 3; c++) rgb[3 * (y * width + x) + c] = row[4 * x + c] * step;
    }
  }
  return { width, height, rgb };
}

/** @param {Uint8Array} file @returns {Promise<Page>} */
export async function decodeKtx2(file) {
  const view = viewOf(file);
  const word = (/** @type {number} */ at) => view.getUint32(at, true);
  const format = String.fromCharCode(...file.subarray(1, 7)) === 'KTX 20' && VULKAN_FORMATS[word(12)];
  if (!format) throw new Error('not a KTX2 page');
  const unpack = word(44) === KTX2_ZSTANDARD ? (await import('fzstd')).decompress : null;
  const levels = Array.from({ length: word(40) }, (_, level) => {
    const [start, size] = [80, 88].map((at) => Number(view.getBigUint64(at + 24 * level, true)));
    if (start + size > file.length) throw new RangeError();
    const stored = file.subarray(start, start + size);
    const bytes = (unpack ? unpack(stored) : stored).slice();
    return format === 'half' ? new Uint16Array(bytes.buffer) : bytes;
  });
  return { format, width: word(20), height: word(24), levels, intensity: 1 };
}

/** Every GPU filters half floats, but they reach only from 0.00006 to 65504. So an image that is
 * very bright or dim is scaled by a power of two.
 * @param {FloatImage} image @returns {Page} */
export function toPage({ width, height, rgb }) {
  const peak = rgb.reduce((most, value) => Math.max(most, value), 0);
  const stops = peak > 0 ? Math.ceil(Math.log2(peak)) : 0;
  const intensity = 2 ** (stops > 15 ? stops - 15 : Math.min(stops, 0));
  const halves = new Uint16Array(4 * width * height).fill(HALF_ONE);
  for (let i = 0; i < width * height; i++) {
    for (let c = 0; c < 3; c++) halves[4 * i + c] = toHalf(rgb[3 * i + c] / intensity);
  }
  return { format: 'half', width, height, levels: [halves], intensity };
}
