// A bake in PlayCanvas, with WebGL 2.
import {
  ADDRESS_CLAMP_TO_EDGE, Asset, Color, EnvLighting, FILTER_LINEAR, PIXELFORMAT_ASTC_4x4, PIXELFORMAT_BC6UF,
  PIXELFORMAT_RGBA16F, Quat, SHADERLANGUAGE_GLSL, ShaderChunks, StandardMaterial, TEXTUREPROJECTION_EQUIRECT,
  Texture,
} from 'playcanvas';
import { formatsOf, memoize, patch, readBake } from './folder.js';
import { diffuseLight, mirroredFaces, nearestReflection } from './probes.js';

/** @import { AppBase, ContainerResource, Entity, GraphicsDevice, LightComponent } from 'playcanvas' */
/** @import { MeshInstance, RenderComponent, WebglGraphicsDevice } from 'playcanvas' */
/** @import { Link } from './gltf.js' */
/** @import { Reflection } from './probes.js' */

const FORMATS = { half: PIXELFORMAT_RGBA16F, bc6h: PIXELFORMAT_BC6UF, astc: PIXELFORMAT_ASTC_4x4 };
const BILINEAR = {
  mipmaps: false, minFilter: FILTER_LINEAR, addressU: ADDRESS_CLAMP_TO_EDGE, addressV: ADDRESS_CLAMP_TO_EDGE,
};

/** PlayCanvas cannot stop a chain of mipmaps early, so it gets none.
 * @param {GraphicsDevice} device @param {import('./images.js').Page} page */
function makeTexture(device, { format, width, height, levels }) {
  const data = /** @type {Uint8Array} */ (levels[0]); // its types leave out the halves that it takes
  return new Texture(device, { ...BILINEAR, name: 'lightmap', width, height, format: FORMATS[format], levels: [data] });
}

/** The probe, blurred for each roughness. The usual 8-bit atlas would clip it.
 * @param {GraphicsDevice} device @param {Reflection} reflection */
function makeAtlas(device, reflection) {
  const [format, side] = [PIXELFORMAT_RGBA16F, reflection.side];
  const levels = [/** @type {any} */ (mirroredFaces(reflection))];
  const cube = new Texture(device, { cubemap: true, width: side, height: side, format, levels });
  const target = new Texture(device, {
    ...BILINEAR, name: 'reflection', width: 512, height: 512, format, projection: TEXTUREPROJECTION_EQUIRECT,
  });
  EnvLighting.generateAtlas(cube, { target, numReflectionSamples: 64, numAmbientSamples: 1 });
  cube.destroy();
  return target;
}

/** PlayCanvas loads a lamp switched off, and at most 2 bright. It leaves out the diffuse 1 / pi, makes
 * a point fall as 16 / (d^2 + 1), and takes colours, and strengths below 1, with a gamma.
 * @param {any} json @param {Entity} entity */
function matchLamp({ type, intensity = 1, color = [1, 1, 1] }, entity) {
  const strength = intensity / Math.PI / (type === 'directional' ? 1 : 16);
  Object.assign(/** @type {LightComponent} */ (entity.light), {
    enabled: true,
    color: new Color(color).gamma(),
    intensity: strength < 1 ? strength ** (1 / 2.2) : strength,
  });
}

/** @param {AppBase} app @param {Uint8Array<ArrayBuffer>} glb
 * @param {(json: any, material: StandardMaterial) => void} postprocess @returns {Promise<Asset>} */
function loadContainer(app, glb, postprocess) {
  const file = { url: `exitance-${Math.random()}.glb`, contents: glb.buffer }; // the address is only a key to a cache
  const steps = /** @type {any} */ ({ material: { postprocess }, light: { postprocess: matchLamp } });
  const asset = new Asset('scene.glb', 'container', file, undefined, steps);
  return new Promise((resolve, reject) => {
    asset.once('load', resolve);
    asset.once('error', (message) => reject(new Error(`scene.glb: ${message}`)));
    app.assets.add(asset);
    app.assets.load(asset);
  });
}

/** @param {Entity} entity */
const instancesOf = (entity) =>
  /** @type {RenderComponent[]} */ (entity.findComponents('render')).flatMap((render) => render.meshInstances);

/** @type {typeof import('../types/playcanvas.js').loadBake} */
export async function loadBake(source, app, options = {}) {
  const device = app.graphicsDevice;
  if (!device.isWebGL2) throw new Error('the loader needs a WebGL 2 device');
  const bake = await readBake(source, options, formatsOf(/** @type {WebglGraphicsDevice} */ (device).gl));
  const pages = bake.pages.map((page) => makeTexture(device, page));
  const atlasOf = memoize((/** @type {Reflection} */ reflection) => makeAtlas(device, reflection));
  // A lightmap has no factor of its own, and would leave no light for the gloss to reflect.
  const addLightmap = `uniform float lightmapIntensity;${patch(
    String(ShaderChunks.get(device, SHADERLANGUAGE_GLSL).get('lightmapAddPS')),
    'dDiffuseLight += lightmap;', 'dDiffuseLight += lightmap * lightmapIntensity * (1.0 - specularity);')}`;

  const asset = await loadContainer(app, bake.glb, (json, material) => {
    /** @type {Link | undefined} */
    const link = json.extras?.lightmap;
    if (!link) return;
    material.lightMap = pages[link.page];
    material.lightMapUv = link.texCoord;
    material.lightMapTiling.fromArray(link.scale);
    material.lightMapOffset.set(link.offset[0], 1 - link.scale[1] - link.offset[1]);
  });
  const root = /** @type {ContainerResource} */ (asset.resource).instantiateRenderEntity();
  app.root.addChild(root);

  const centreOf = (/** @type {MeshInstance} */ instance) =>
    /** @type {number[]} */ (root.getWorldTransform().clone().invert().transformPoint(instance.aabb.center).toArray());

  /** @param {StandardMaterial} material @param {Reflection} [reflection] */
  function reflect(material, reflection) {
    if (reflection) {
      material.envAtlas = atlasOf(reflection);
      material.reflectivity = reflection.intensity;
      material.useSkybox = false;
    }
    material.update();
  }

  const lightmapped = memoize((/** @type {StandardMaterial} */ original) =>
    memoize((/** @type {Reflection | undefined} */ reflection) => {
      const material = original.clone();
      material.shaderChunksVersion = '2.8';
      material.getShaderChunks(SHADERLANGUAGE_GLSL).set('lightmapAddPS', addLightmap);
      const page = pages.findIndex((texture) => texture === material.lightMap);
      material.setParameter('lightmapIntensity', bake.pages[page].intensity / Math.PI);
      reflect(material, reflection);
      return material;
    }));

  const probeLit = memoize((/** @type {MeshInstance} */ instance) =>
    (instance.material = /** @type {StandardMaterial} */ (instance.material).clone()));

  /** @param {MeshInstance} instance */
  function lightByProbes(instance) {
    if (!(instance.material instanceof StandardMaterial) || instance.material.lightMap) return;
    const centre = centreOf(instance);
    const ambientSH = diffuseLight(bake, centre);
    if (!ambientSH) return;
    reflect(Object.assign(probeLit(instance), { ambientSH }), nearestReflection(bake.reflections, centre));
  }

  for (const instance of instancesOf(root)) {
    const { material } = instance;
    if (material instanceof StandardMaterial && material.lightMap) {
      instance.material = lightmapped(material)(nearestReflection(bake.reflections, centreOf(instance)));
    } else {
      lightByProbes(instance);
    }
  }

  return {
    root,
    asset,
    report: bake.report,
    skyRotation: new Quat().setFromEulerAngles(0, 180 - bake.skyTurn * 180 / Math.PI, 0),
    light: (entity) => instancesOf(entity).forEach(lightByProbes),
    dispose() {
      const materials = instancesOf(root).map((instance) => instance.material);
      root.destroy();
      for (const resource of [...new Set(materials), ...pages, ...atlasOf.made.values()]) resource?.destroy();
      app.assets.remove(asset);
      asset.unload();
    },
  };
}
