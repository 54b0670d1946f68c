// Usage: node validate.mjs INPUT OUTPUT.glb [INPUT OUTPUT.glb ...]
// Fails if Khronos's validator finds a kind of error in an output that its input does not have.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const validator = createRequire(new URL('../../viewer/', import.meta.url))('gltf-validator');

async function errorsIn(path) {
  if (!/\.gl(b|tf)$/.test(path)) return [];
  const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(path)), {
    externalResourceFunction: async (uri) => readFileSync(join(dirname(path), decodeURIComponent(uri))),
  });
  return issues.messages.filter(({ severity }) => severity === 0);
}

const paths = process.argv.slice(2);
for (let i = 0; i < paths.length; i += 2) {
  const known = new Set((await errorsIn(paths[i])).map(({ code }) => code));
  for (const { code, pointer, message } of await errorsIn(paths[i + 1])) {
    if (known.has(code)) continue;
    known.add(code);
    console.error(`${paths[i + 1]}: ${pointer}: ${code}: ${message}`);
    process.exitCode = 1;
  }
}
