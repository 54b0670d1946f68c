// Usage: node ktx2.js PAGE.ktx2 VULKAN_FORMAT COLOUR_MODEL
// Reads a page with ktx-parse, checks its header, and writes each level, unpacked, to PAGE.ktx2.LEVEL.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { decompress } from 'fzstd';
import * as ktx from 'ktx-parse';

const [path, format, model] = process.argv.slice(2);
const page = ktx.read(readFileSync(path));
const [descriptor] = page.dataFormatDescriptor;
assert.equal(page.vkFormat, Reflect.get(ktx, format));
assert.equal(descriptor.colorModel, Number(model));
assert.equal(descriptor.transferFunction, ktx.KHR_DF_TRANSFER_LINEAR);
assert.equal(page.keyValue.KTXorientation, 'rd');
page.levels.forEach(({ levelData, uncompressedByteLength }, level) => {
  const plain = page.supercompressionScheme === ktx.KHR_SUPERCOMPRESSION_ZSTD ? decompress(levelData) : levelData;
  const across = Math.ceil((page.pixelWidth >> level) / (descriptor.texelBlockDimension[0] + 1));
  assert.equal(plain.length, uncompressedByteLength);
  assert.equal(plain.length, across * across * descriptor.bytesPlane[0]);
  writeFileSync(`${path}.${level}`, plain);
});
