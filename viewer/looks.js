// The ways to show a surface: lit, as the loader gives it, and three that show its lightmap alone.
import { MeshBasicMaterial } from 'three';
import { sampleInsideTriangles } from '../loaders/src/three-parts.js';
import { makeErrorLook } from './noise.js';

// Darkens every other texel, and fades out where they are too small to tell apart.
function addTexelGrid(shader) {
  sampleInsideTriangles(shader);
  shader.fragmentShader = shader.fragmentShader.replace('#include <dithering_fragment>', `
    vec2 texel = vLightMapUv * vec2(textureSize(lightMap, 0));
    float odd = mod(floor(texel.x) + floor(texel.y), 2.0);
    vec2 step = fwidth(texel);
    odd = mix(odd, 0.5, smoothstep(0.4, 0.9, max(step.x, step.y)));
    gl_FragColor.rgb = mix(min(gl_FragColor.rgb, 1.0), vec3(1.0 - odd), 0.25);
  `);
}

function makeLooks(lit, bake) {
  const { side, map, opacity, transparent, depthWrite, alphaTest, lightMap, lightMapIntensity } = lit;
  const clear = lit.transmission > 0 &&
    { transparent: true, depthWrite: false, opacity: opacity * (1 - 0.85 * lit.transmission) };
  if (!lightMap) { // it only casts shadows, or was left out of the bake
    const shape = { side, map, opacity, transparent, depthWrite, alphaTest, ...clear };
    const plain = new MeshBasicMaterial({ ...shape, color: 0x606060, toneMapped: false });
    const shows = lit.envMap || bake.report.probes || lit.emissive?.getHex() || lit.isMeshBasicMaterial;
    return { lit: shows ? lit : plain, lightmap: plain, texels: plain, error: plain };
  }
  if (!lit.envMap) lit.metalness = 0; // with no probe to reflect, it would be black
  const light = { side, lightMap, lightMapIntensity, ...clear };
  const lightmap = new MeshBasicMaterial(light);
  const texels = lightmap.clone();
  lightmap.onBeforeCompile = sampleInsideTriangles;
  texels.onBeforeCompile = addTexelGrid;
  const error = bake.errors ? makeErrorLook(light, bake.errors[lit.userData.lightmap.page]) : lightmap;
  return { lit, lightmap, texels, error };
}

// Returns a function that shows the scene as 'lit', 'lightmap', 'texels' or 'error'.
export function prepareLooks(bake) {
  const byMaterial = new Map();
  const byMesh = new Map();
  bake.root.traverse((object) => {
    if (/_LOD0*[1-9]\d*$/i.test(object.name)) object.visible = false; // the finest level stands for it
    if (!object.isMesh) return;
    const { material } = object;
    if (!byMaterial.has(material)) byMaterial.set(material, makeLooks(material, bake));
    byMesh.set(object, byMaterial.get(material));
  });
  return (mode) => byMesh.forEach((looks, mesh) => { mesh.material = looks[mode]; });
}
