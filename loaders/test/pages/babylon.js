import { Engine } from '@babylonjs/core/Engines/engine.js';
import { HDRCubeTexture } from '@babylonjs/core/Materials/Textures/hdrCubeTexture.js';
import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Scene } from '@babylonjs/core/scene.js';
import '@babylonjs/core/Helpers/sceneHelpers.js';
import { loadBake } from 'exitance-loaders/babylon';
import { canvas, exposure, finish, folder, sky, wants } from './common.js';

const engine = new Engine(canvas, true, { preserveDrawingBuffer: true, useExactSrgbConversions: true });
const scene = new Scene(engine);
scene.useRightHandedSystem = wants('right-handed');
scene.clearColor = new Color4(0, 0, 0, 1);
scene.imageProcessingConfiguration.exposure = exposure;
const bake = await loadBake(folder, scene);
scene.activeCamera = scene.cameras[0];
if (sky) {
  const box = /** @type {any} */ (scene.createDefaultSkybox(new HDRCubeTexture(sky, scene, 128), true, 100, 0, false));
  box.material.reflectionTexture.rotationY = bake.skyRotation;
}
bake.light(bake.root);
await scene.whenReadyAsync();
scene.render();
bake.dispose();
if (scene.meshes.length > (sky ? 1 : 0)) throw new Error('something is left after dispose()');
finish();
