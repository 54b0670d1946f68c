import { EquirectangularReflectionMapping, LinearToneMapping, Scene, WebGLRenderer } from 'three';
import { HDRLoader } from 'three/addons/loaders/HDRLoader.js';
import { loadBake } from 'exitance-loaders/three';
import { canvas, exposure, finish, folder, sky } from './common.js';

const renderer = new WebGLRenderer({ canvas, antialias: true, preserveDrawingBuffer: true });
renderer.toneMapping = LinearToneMapping;
renderer.toneMappingExposure = exposure;
const bake = await loadBake(folder, renderer);
const scene = new Scene().add(bake.root);
if (sky) {
  scene.background = Object.assign(await new HDRLoader().loadAsync(sky), { mapping: EquirectangularReflectionMapping });
  scene.backgroundRotation.copy(bake.skyRotation);
}
bake.light(bake.root);
renderer.render(scene, bake.gltf.cameras[0]);
bake.dispose();
if (scene.children.length > 0) throw new Error('something is left after dispose()');
finish();
