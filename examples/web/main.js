// The tutorial's web page: a bake in three.js, seen through its own camera. Drag to look round.
import { Color, NeutralToneMapping, Scene, Vector3, WebGLRenderer } from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { loadBake } from 'exitance-loaders/three';

const renderer = new WebGLRenderer({ antialias: true });
renderer.toneMapping = NeutralToneMapping;
renderer.toneMappingExposure = 1.5;
document.body.append(renderer.domElement);

const bake = await loadBake('baked/', renderer);
const scene = new Scene().add(bake.root);
scene.background = new Color().fromArray(bake.report.scene.sky);

const camera = /** @type {import('three').PerspectiveCamera} */ (bake.gltf.cameras[0]);
scene.attach(camera);
const target = camera.getWorldDirection(new Vector3()).add(camera.position);
const controls = new OrbitControls(camera, renderer.domElement);
controls.target = target;
controls.update();

function draw() {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
  renderer.render(scene, camera);
}

controls.addEventListener('change', draw);
addEventListener('resize', draw);
draw();
document.body.dataset.state = 'ready';
