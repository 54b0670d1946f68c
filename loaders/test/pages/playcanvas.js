import { Application, Color, EnvLighting, TONEMAP_LINEAR } from 'playcanvas';
import { loadBake } from 'exitance-loaders/playcanvas';
import { canvas, exposure, finish, folder, sky } from './common.js';

const app = new Application(canvas, { graphicsDeviceOptions: { preserveDrawingBuffer: true } });
app.scene.exposure = exposure;
const bake = await loadBake(folder, app);
const camera = /** @type {import('playcanvas').CameraComponent} */ (bake.root.findComponent('camera'));
Object.assign(camera, { enabled: true, clearColor: Color.BLACK, toneMapping: TONEMAP_LINEAR });
if (sky) {
  const image = await new Promise((resolve) =>
    app.assets.loadFromUrl(String(sky), 'texture', (_, asset) => resolve(asset?.resource)));
  app.scene.skybox = EnvLighting.generateLightingSource(image, { size: 32 });
  app.scene.skyboxRotation = bake.skyRotation;
}
bake.light(bake.root);
app.update(0);
app.render();
bake.dispose();
if (app.root.children.length > 0) throw new Error('something is left after dispose()');
finish();
