// The three ways to show a surface. Each is diffuse, and lit by its lightmap alone.
import { Color, MeshBasicMaterial, MeshLambertMaterial, ShaderChunk } from 'three';

// Multisampling would otherwise read the lightmap outside a triangle, and draw its edges dark.
for (const chunk of ['uv_pars_vertex', 'uv_pars_fragment']) {
  ShaderChunk[chunk] = ShaderChunk[chunk].replace('varying vec2 vLightMapUv', 'centroid $&');
}

// Darkens every other texel, and fades out where they are too small to tell apart.
function addTexelGrid(shader) {
  shader.fragmentShader = shader.fragmentShader.replace('#include <dithering_fragment>', `
    vec2 texel = vLightMapUv * vec2(textureSize(lightMap, 0));
    float odd = mod(floor(texel.x) + floor(texel.y), 2.0);
    vec2 step = fwidth(texel);
    odd = mix(odd, 0.5, smoothstep(0.4, 0.9, max(step.x, step.y)));
    gl_FragColor.rgb = mix(min(gl_FragColor.rgb, 1.0), vec3(1.0 - odd), 0.25);
  `);
}

function makeLooks(source, bake) {
  const { side, map, opacity, transparent, depthWrite, alphaTest, vertexColors } = source;
  const clear = source.transmission > 0 &&
    { transparent: true, depthWrite: false, opacity: opacity * (1 - 0.85 * source.transmission) };
  const shape = { side, map, opacity, transparent, depthWrite, alphaTest, ...clear };
  const lightMap = bake.lightmapOf(source);
  if (!lightMap) { // it only casts shadows
    const plain = new MeshBasicMaterial({ ...shape, color: 0x606060, toneMapped: false });
    return { lit: plain, lightmap: plain, texels: plain };
  }
  const light = { lightMap, lightMapIntensity: bake.intensity };
  const lit = new MeshLambertMaterial({
    ...shape,
    ...light,
    vertexColors,
    flatShading: true,
    color: source.color,
    emissive: source.emissive ?? new Color(0),
    emissiveMap: source.emissiveMap ?? null,
    emissiveIntensity: source.emissiveIntensity ?? 1,
  });
  const lightmap = new MeshBasicMaterial({ side, ...light, ...clear });
  const texels = lightmap.clone();
  texels.onBeforeCompile = addTexelGrid;
  return { lit, lightmap, texels };
}

// Returns a function that shows the scene as 'lit', 'lightmap' or 'texels'.
export function prepareLooks(bake) {
  const byMaterial = new Map();
  const byMesh = new Map();
  bake.root.traverse((object) => {
    if (object.isLight) object.layers.disableAll(); // its light is in the lightmap already
    if (!object.isMesh) return;
    const { material } = object;
    if (!byMaterial.has(material)) byMaterial.set(material, makeLooks(material, bake));
    byMesh.set(object, byMaterial.get(material));
  });
  return (mode) => byMesh.forEach((looks, mesh) => { mesh.material = looks[mode]; });
}
