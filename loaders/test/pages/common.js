// After '#', a test page takes folder=NAME, exposure=FACTOR, and perhaps sky=IMAGE.hdr.
const wishes = new URLSearchParams(location.hash.slice(1));

export const folder = `${wishes.get('folder')}/`;
export const exposure = Number(wishes.get('exposure'));
export const sky = wishes.get('sky');
export const wants = (/** @type {string} */ name) => wishes.has(name);
export const canvas = Object.assign(document.createElement('canvas'), { width: innerWidth, height: innerHeight });
document.body.append(canvas);

/** The page's title becomes the list of the KTX2 files that were loaded. */
export function finish() {
  const names = performance.getEntriesByType('resource').map(({ name }) => name.split('/').pop());
  document.title = names.filter((name) => name?.endsWith('.ktx2')).join(' ');
  document.body.dataset.state = 'ready';
}
