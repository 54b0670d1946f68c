// The error view: the estimated noise of each texel as a share of its own light, in false colour.
import { MeshBasicMaterial } from 'three';
import { patch } from '../loaders/src/folder.js';
import { sampleInsideTriangles } from '../loaders/src/three-parts.js';

// The shares are evenly spaced in their logarithm. The colours grow lighter all the way, so the
// scale can be read without telling red from green.
const [LEAST, MOST] = [0.001, 0.1];
const LABELS = ['0.1 %', '0.3', '1', '3', '10 %'];
const COLORS = [[24, 28, 96], [36, 104, 168], [56, 168, 136], [240, 168, 48], [255, 248, 208]];

const FALSE_COLOR = `
  const vec3 scale[${COLORS.length}] = vec3[](${COLORS.map((color) => `vec3(${color}) / 255.0`)});
  float light = dot(texture2D(lightMap, vLightMapUv).rgb, vec3(lightMapIntensity));
  float noise = dot(texture2D(errorMap, vLightMapUv).rgb, vec3(errorIntensity));
  float place = float(${COLORS.length - 1}) *
    clamp(log(max(noise / light, 1e-9) / ${LEAST}) / log(${MOST} / ${LEAST}), 0.0, 0.9999);
  gl_FragColor.rgb = light > 0.0 ? mix(scale[int(place)], scale[int(place) + 1], fract(place)) : vec3(0.0);`;

/**
 * @param {import('three').MeshBasicMaterialParameters} lightmapped
 * @param {{texture: import('three').Texture, intensity: number}} error The same page of the error layer.
 */
export function makeErrorLook(lightmapped, error) {
  const material = new MeshBasicMaterial(lightmapped);
  material.onBeforeCompile = (shader) => {
    sampleInsideTriangles(shader);
    shader.uniforms.errorMap = { value: error.texture };
    shader.uniforms.errorIntensity = { value: error.intensity };
    shader.fragmentShader = `uniform sampler2D errorMap; uniform float errorIntensity;
      ${patch(shader.fragmentShader, '#include <dithering_fragment>', FALSE_COLOR)}`;
  };
  return material;
}

/** @param {HTMLElement} legend */
export function fillLegend(legend) {
  legend.style.backgroundImage = `linear-gradient(to right, ${COLORS.map((color) => `rgb(${color})`)})`;
  legend.append(...LABELS.map((textContent) => Object.assign(document.createElement('span'), { textContent })));
}
