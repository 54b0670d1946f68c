// Reads the bake that `exitance view` put into the page.
import { FloatType, HalfFloatType } from 'three';
import { EXRLoader } from 'three/addons/loaders/EXRLoader.js';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';

// A file is base64, in as many elements as it takes to keep each string within a browser's limit.
function takeFile(name) {
  const elements = [...document.querySelectorAll(`script[data-file="${name}"]`)];
  const parts = elements.map((element) => atob(element.textContent));
  elements.forEach((element) => element.remove());
  const bytes = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    for (let i = 0; i < part.length; i++) bytes[at++] = part.charCodeAt(i);
  }
  return bytes.buffer;
}

const takeJson = (name) => JSON.parse(new TextDecoder().decode(takeFile(name)));

function takePage(page, index, type) {
  const loader = page.hdr ? new HDRLoader() : new EXRLoader();
  const file = takeFile(`lightmap_${index}.${page.hdr ? 'hdr' : 'exr'}`);
  const texture = loader.setDataType(type).createDataTexture(file);
  texture.flipY = !page.hdr; // the EXR loader turns the rows over, and this turns them back
  return texture;
}

export async function loadBake(renderer) {
  const report = takeJson('report.json');
  const type = renderer.extensions.has('OES_texture_float_linear') ? FloatType : HalfFloatType;
  const gltf = await new GLTFLoader().parseAsync(takeFile('scene.glb'), '');
  const pages = report.lightmaps.map((page, index) => takePage(page, index, type));
  return {
    report,
    camera: takeJson('camera.json'),
    root: gltf.scene,
    intensity: report.unit === 'E/pi' ? Math.PI : 1,

    // The texture that a material's MOZ_lightmap names, or null. Pages are the last textures.
    lightmapOf(material) {
      const link = material.userData.gltfExtensions?.MOZ_lightmap;
      if (!link) return null;
      const texture = pages[link.index - gltf.parser.json.textures.length + pages.length].clone();
      texture.channel = link.texCoord;
      return texture;
    },
  };
}
