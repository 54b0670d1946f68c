// A bake in three.js, with WebGLRenderer.
import {
  CubeTexture, DataTexture, Euler, HalfFloatType, LinearFilter, Mesh, MeshStandardMaterial, RGBAFormat, Vector3,
} from 'three';
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { formatsOf, memoize, patch, readBake } from './folder.js';
import { PROBE_GLSL, diffuseLight, mirroredFaces, nearestReflection } from './probes.js';
import { makeTexture, sampleInsideTriangles } from './three-parts.js';

/** @import { Object3D, Texture } from 'three' */
/** @import { Reflection } from './probes.js' */

/** @param {Reflection} reflection */
function makeCube(reflection) {
  const { side } = reflection;
  const cube = new CubeTexture(mirroredFaces(reflection).map((face) =>
    new DataTexture(face, side, side, RGBAFormat, HalfFloatType)));
  return Object.assign(cube,
    { type: HalfFloatType, generateMipmaps: false, minFilter: LinearFilter, needsUpdate: true });
}

/** Takes a material's diffuse light from its lightmap, or from `probeLight`, and not from its
 * environment map as well.
 * @param {MeshStandardMaterial} material @param {Float32Array} [probeLight] */
function useBakedLight(material, probeLight) {
  const light = probeLight
    ? 'iblIrradiance = PI * probeRadiance((vec4(geometryNormal, 0.0) * viewMatrix).xyz);'
    : '#ifdef USE_LIGHTMAP\nirradiance -= lightMapIrradiance; iblIrradiance = lightMapIrradiance;\n#endif';
  material.customProgramCacheKey = () => light;
  material.onBeforeCompile = (shader) => {
    sampleInsideTriangles(shader);
    shader.fragmentShader = patch(shader.fragmentShader, '#include <lights_fragment_maps>', `$&\n${light}`);
    if (!probeLight) return;
    shader.uniforms.probeLight = { value: probeLight };
    shader.fragmentShader = patch(shader.fragmentShader, '#include <common>', `$&\n${PROBE_GLSL}`);
  };
}

/** @param {Object3D} root */
function meshesOf(root) {
  /** @type {Mesh[]} */
  const meshes = [];
  root.traverse((object) => object instanceof Mesh && meshes.push(object));
  return meshes;
}

/** @type {typeof import('../types/three.js').loadBake} */
export async function loadBake(source, renderer, options = {}) {
  const gl = /** @type {WebGL2RenderingContext} */ (renderer.getContext());
  const bake = await readBake(source, options, formatsOf(gl));
  const gltf = await (options.loader ?? new GLTFLoader()).parseAsync(bake.glb.buffer, '');
  const root = gltf.scene;
  const pages = bake.pages.map(makeTexture);
  const cubeOf = memoize(makeCube);

  /** In the bake's own space. @param {Mesh} mesh */
  function centreOf({ geometry, matrixWorld }) {
    if (!geometry.boundingBox) geometry.computeBoundingBox();
    const centre = geometry.boundingBox?.getCenter(new Vector3()) ?? new Vector3();
    return root.worldToLocal(centre.applyMatrix4(matrixWorld)).toArray();
  }

  /** @param {MeshStandardMaterial} material @param {Reflection} [reflection] */
  function reflect(material, reflection) {
    if (!reflection) return;
    material.envMap = cubeOf(reflection);
    material.envMapIntensity = reflection.intensity;
  }

  const lightmapped = memoize((/** @type {MeshStandardMaterial} */ original) =>
    memoize((/** @type {Reflection | undefined} */ reflection) => {
      /** @type {import('./gltf.js').Link} */
      const link = original.userData.lightmap;
      const material = original.clone();
      material.lightMap = pages[link.page].clone(); // which shares the page on the GPU
      material.lightMap.channel = link.texCoord;
      material.lightMap.repeat.fromArray(link.scale);
      material.lightMap.offset.fromArray(link.offset);
      material.lightMapIntensity = bake.pages[link.page].intensity;
      reflect(material, reflection);
      useBakedLight(material);
      return material;
    }));

  /** @type {WeakMap<Mesh, Float32Array>} */
  const probeLights = new WeakMap();

  /** @param {Mesh} mesh */
  function lightByProbes(mesh) {
    const centre = centreOf(mesh);
    const light = diffuseLight(bake, centre);
    if (!light) return;
    const known = probeLights.get(mesh);
    if (known) known.set(light);
    else probeLights.set(mesh, light);
    const materials = [mesh.material].flat().map((original) => {
      if (!(original instanceof MeshStandardMaterial) || original.lightMap) return original;
      const material = known ? original : original.clone();
      if (!known) useBakedLight(material, light);
      reflect(material, nearestReflection(bake.reflections, centre));
      return material;
    });
    mesh.material = Array.isArray(mesh.material) ? materials : materials[0];
  }

  root.updateMatrixWorld(true);
  for (const mesh of meshesOf(root)) {
    const { material } = mesh;
    if (material instanceof MeshStandardMaterial && material.userData.lightmap) {
      mesh.material = lightmapped(material)(nearestReflection(bake.reflections, centreOf(mesh)));
    } else {
      lightByProbes(mesh);
    }
  }

  return {
    root,
    gltf,
    report: bake.report,
    skyRotation: new Euler(0, bake.skyTurn + Math.PI / 2, 0),
    light(object) {
      object.updateWorldMatrix(true, true);
      meshesOf(object).forEach(lightByProbes);
    },
    dispose() {
      root.removeFromParent();
      for (const { geometry, material } of meshesOf(root)) {
        const materials = [material].flat();
        /** @type {Texture[]} */
        const textures = materials.flatMap(Object.values).filter((value) => value?.isTexture);
        for (const resource of [geometry, ...materials, ...textures]) resource.dispose();
      }
      cubeOf.made.forEach((cube) => cube.dispose());
    },
  };
}
