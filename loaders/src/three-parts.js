// The pieces of the three.js loader that the viewer needs too.
import {
  CompressedTexture, DataTexture, HalfFloatType, LinearFilter, LinearMipmapLinearFilter, RGBAFormat,
  RGBA_ASTC_4x4_Format, RGB_BPTC_UNSIGNED_Format, ShaderChunk,
} from 'three';
import { patch } from './folder.js';

/** @param {import('./images.js').Page} page */
export function makeTexture({ format, width, height, levels }) {
  const mipmaps = levels.map((data, level) => ({ data, width: width >> level, height: height >> level }));
  const texture = format === 'half'
    ? new DataTexture(levels[0], width, height, RGBAFormat, HalfFloatType)
    : new CompressedTexture(mipmaps, width, height,
      format === 'bc6h' ? RGB_BPTC_UNSIGNED_Format : RGBA_ASTC_4x4_Format);
  texture.mipmaps = mipmaps;
  texture.magFilter = LinearFilter;
  texture.minFilter = levels.length > 1 ? LinearMipmapLinearFilter : LinearFilter;
  texture.needsUpdate = true;
  return texture;
}

/** Multisampling would otherwise read the lightmap outside a triangle, and draw its edges dark.
 * @param {{vertexShader: string, fragmentShader: string}} shader */
export function sampleInsideTriangles(shader) {
  const inside = (/** @type {string} */ chunk) => patch(chunk, 'varying vec2 vLightMapUv', 'centroid $&');
  shader.vertexShader = patch(shader.vertexShader, '#include <uv_pars_vertex>', inside(ShaderChunk.uv_pars_vertex));
  shader.fragmentShader =
    patch(shader.fragmentShader, '#include <uv_pars_fragment>', inside(ShaderChunk.uv_pars_fragment));
}
