// A bake in Babylon.js, with WebGL 2, in a left-handed scene or a right-handed one.
import { Constants } from '@babylonjs/core/Engines/constants.js';
import { ImportMeshAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { MaterialPluginBase } from '@babylonjs/core/Materials/materialPluginBase.js';
import { PBRMaterial } from '@babylonjs/core/Materials/PBR/pbrMaterial.js';
import { HDRFiltering } from '@babylonjs/core/Materials/Textures/Filtering/hdrFiltering.js';
import { RawCubeTexture } from '@babylonjs/core/Materials/Textures/rawCubeTexture.js';
import { Texture } from '@babylonjs/core/Materials/Textures/texture.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import { SphericalPolynomial } from '@babylonjs/core/Maths/sphericalPolynomial.js';
import { AbstractMesh } from '@babylonjs/core/Meshes/abstractMesh.js';
import '@babylonjs/core/Engines/Extensions/engine.rawTexture.js';
import '@babylonjs/core/Engines/Extensions/engine.renderTargetCube.js';
import '@babylonjs/core/Materials/Textures/baseTexture.polynomial.js';
import '@babylonjs/loaders/glTF/2.0/index.js';
import { formatsOf, memoize, readBake } from './folder.js';
import { PROBE_GLSL, diffuseLight, nearestReflection } from './probes.js';

/** @import { Engine } from '@babylonjs/core/Engines/engine.js' */
/** @import { Scene } from '@babylonjs/core/scene.js' */
/** @import { Reflection } from './probes.js' */

const GL_BLOCK_FORMATS = { bc6h: 0x8e8f, astc: 0x93b0 };

// Babylon adds a lightmap to the finished colour. This makes it light the diffuse part, and keeps
// the environment map from lighting that a second time.
const DIFFUSE_GLSL = `
  #ifndef UNLIT
    vec3 diffuseShare = surfaceAlbedo * aoOut.ambientOcclusionColor;
    #ifdef REFLECTION
      finalIrradiance = vec3(0.0);
    #endif
    #ifndef LEGACY_SPECULAR_ENERGY_CONSERVATION
      diffuseShare *= clamp(1.0 - vec3(baseSpecularEnvironmentReflectance), 0.0, 1.0);
      #ifdef SS_REFRACTION
        diffuseShare *= subSurfaceOut.refractionOpacity;
      #endif
    #endif
    #if defined(LIGHTMAP)
      lightmapColor.rgb *= diffuseShare;
    #elif defined(RIGHT_HANDED)
      finalDiffuse += diffuseShare * probeRadiance(normalW);
    #else
      finalDiffuse += diffuseShare * probeRadiance(normalW * vec3(-1.0, 1.0, 1.0));
    #endif
  #endif`;

class BakedLight extends MaterialPluginBase {
  /** For a material without a lightmap. */
  probeLight = new Float32Array(27);

  /** @param {PBRMaterial} material */
  constructor(material) {
    super(material, 'ExitanceBakedLight', 500, {}, true, false);
    this.doNotSerialize = true;
    this.registerForExtraEvents = true;
    this._enable(true);
  }

  /** @override */
  getUniforms() {
    return { externalUniforms: ['probeLight'] };
  }

  /** @override @type {MaterialPluginBase['hardBindForSubMesh']} */
  hardBindForSubMesh(_buffer, _scene, _engine, subMesh) {
    subMesh.effect?.setFloatArray3('probeLight', this.probeLight);
  }

  /** @override @param {string} stage */
  getCustomCode(stage) {
    return stage === 'fragment'
      ? { CUSTOM_FRAGMENT_DEFINITIONS: PROBE_GLSL, CUSTOM_FRAGMENT_BEFORE_FINALCOLORCOMPOSITION: DIFFUSE_GLSL }
      : null;
  }
}

/** Babylon has no call for these block formats, or for a chain of mipmaps that stops early.
 * @param {Engine} engine @param {import('./images.js').Page} page */
function uploadPage(engine, { format, width, height, levels }) {
  const gl = /** @type {WebGL2RenderingContext} */ (engine._gl);
  const handle = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, handle);
  gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, false);
  gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, false);
  const stored = format === 'half' ? gl.RGBA16F : GL_BLOCK_FORMATS[format];
  gl.texStorage2D(gl.TEXTURE_2D, levels.length, stored, width, height);
  levels.forEach((data, level) => {
    const [across, down] = [width >> level, height >> level];
    if (format === 'half') gl.texSubImage2D(gl.TEXTURE_2D, level, 0, 0, across, down, gl.RGBA, gl.HALF_FLOAT, data);
    else gl.compressedTexSubImage2D(gl.TEXTURE_2D, level, 0, 0, across, down, stored, data);
  });
  engine.wipeCaches(true);
  return engine.wrapWebGLTexture(handle, levels.length > 1, Constants.TEXTURE_TRILINEAR_SAMPLINGMODE, width, height);
}

/** @param {Scene} scene @param {Reflection} reflection */
async function makeCube(scene, { side, faces, intensity }) {
  const cube = new RawCubeTexture(
    scene, faces, side, Constants.TEXTUREFORMAT_RGBA, Constants.TEXTURETYPE_HALF_FLOAT, true);
  cube.gammaSpace = false;
  await new HDRFiltering(scene.getEngine(), { quality: Constants.TEXTURE_FILTERING_QUALITY_MEDIUM }).prefilter(cube);
  cube.sphericalPolynomial = new SphericalPolynomial(); // unused; Babylon would read the cube back to make it
  cube.level = intensity;
  // Back to glTF's axes: Babylon negates z in a right-handed scene, and its glTF loader x in a left-handed one.
  cube.invertZ = true;
  if (!scene.useRightHandedSystem) cube.setReflectionTextureMatrix(Matrix.RotationY(Math.PI));
  return cube;
}

/** @type {typeof import('../types/babylon.js').loadBake} */
export async function loadBake(source, scene, options = {}) {
  const engine = /** @type {Engine} */ (scene.getEngine());
  if (engine.isWebGPU) throw new Error('the loader needs a WebGL 2 engine');
  const bake = await readBake(source, options, formatsOf(/** @type {WebGL2RenderingContext} */ (engine._gl)));
  const imported = await ImportMeshAsync(bake.glb, scene, { pluginExtension: '.glb' });
  const root = imported.meshes[0];
  const pages = bake.pages.map((page) => uploadPage(engine, page));
  const cubes = new Map(await Promise.all(bake.reflections.map(async (reflection) =>
    /** @type {const} */ ([reflection, await makeCube(scene, reflection)]))));

  /** In the bake's own space. @param {AbstractMesh} mesh */
  function centreOf(mesh) {
    const toBake = mesh.computeWorldMatrix(true).multiply(Matrix.Invert(root.computeWorldMatrix(true)));
    return Vector3.TransformCoordinates(mesh.getBoundingInfo().boundingBox.center, toBake).asArray();
  }

  /** @param {PBRMaterial} material @param {Reflection} [reflection] */
  function reflect(material, reflection) {
    if (!reflection) return;
    material.reflectionTexture = cubes.get(reflection) ?? null;
    material.useRadianceOcclusion = false; // it draws dark specks along a mirror's outline
  }

  const lightmapped = memoize((/** @type {PBRMaterial} */ original) =>
    memoize((/** @type {Reflection | undefined} */ reflection) => {
      /** @type {import('./gltf.js').Link} */
      const link = original.metadata.gltf.extras.lightmap;
      pages[link.page].incrementReferences();
      const material = original.clone(original.name);
      material.lightmapTexture = Object.assign(new Texture(null, scene, { internalTexture: pages[link.page] }), {
        coordinatesIndex: link.texCoord,
        gammaSpace: false,
        level: bake.pages[link.page].intensity / Math.PI,
        wrapU: Texture.CLAMP_ADDRESSMODE,
        wrapV: Texture.CLAMP_ADDRESSMODE,
        anisotropicFilteringLevel: 1, // more would reach into other charts
        uScale: link.scale[0],
        vScale: link.scale[1],
        uOffset: link.offset[0],
        vOffset: link.offset[1],
      });
      reflect(material, reflection);
      new BakedLight(material);
      return material;
    }));

  const probeLit = memoize((/** @type {AbstractMesh} */ mesh) => {
    const material = mesh.material = /** @type {PBRMaterial} */ (mesh.material).clone(mesh.name);
    return { material, plugin: new BakedLight(material) };
  });

  /** @param {AbstractMesh} mesh */
  function lightByProbes(mesh) {
    if (!(mesh.material instanceof PBRMaterial) || mesh.material.lightmapTexture || mesh.isAnInstance) return;
    const centre = centreOf(mesh);
    const light = diffuseLight(bake, centre);
    if (!light) return;
    const { material, plugin } = probeLit(mesh);
    plugin.probeLight = light;
    reflect(material, nearestReflection(bake.reflections, centre));
  }

  for (const mesh of imported.meshes) {
    const { material } = mesh;
    if (material instanceof PBRMaterial && material.metadata?.gltf?.extras?.lightmap && !mesh.isAnInstance) {
      mesh.material = lightmapped(material)(nearestReflection(bake.reflections, centreOf(mesh)));
    } else {
      lightByProbes(mesh);
    }
  }

  return {
    root,
    imported,
    report: bake.report,
    skyRotation: scene.useRightHandedSystem ? -bake.skyTurn : Math.PI + bake.skyTurn,
    light(node) {
      for (const mesh of [node, ...node.getChildMeshes()]) if (mesh instanceof AbstractMesh) lightByProbes(mesh);
    },
    dispose() {
      root.dispose(false, true);
      for (const resource of [...lightmapped.made.keys(), ...cubes.values(), ...pages]) resource.dispose();
    },
  };
}
