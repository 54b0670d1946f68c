// The viewer. After '#' in its address, it takes mode=lit|lightmap|texels|error, exposure=FACTOR
// and panel=0. The body's data-state becomes 'ready' or 'failed'.
import {
  Box3, Color, FloatType, LinearToneMapping, MathUtils, OrthographicCamera, PerspectiveCamera,
  Raycaster, Scene, Vector2, Vector3, WebGLRenderTarget, WebGLRenderer,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { loadBake } from './bake.js';
import { prepareLooks } from './looks.js';
import { fillLegend } from './noise.js';

const canvas = document.querySelector('canvas');
const form = document.querySelector('form');
const status = document.getElementById('status');
const wishes = new URLSearchParams(location.hash.slice(1));

function makeCamera(view) {
  const half = view.height / 2;
  const camera = view.orthographic ? new OrthographicCamera(-half, half, half, -half)
    : new PerspectiveCamera(MathUtils.radToDeg(view.fov_y));
  camera.position.fromArray(view.position);
  const up = new Vector3(...view.up);
  const forward = new Vector3(...view.forward);
  // Orbit round the world's Y axis, unless the camera is rolled or looks along it.
  const level = up.y > 0.01 && Math.abs(forward.clone().cross(up).y) < 1e-3;
  if (!level) camera.up.copy(up);
  camera.lookAt(forward.add(camera.position));
  return camera;
}

// Fits the camera to the window, and its depth range to the scene.
function frame(camera, bounds) {
  camera.aspect = canvas.clientWidth / canvas.clientHeight;
  if (camera.isOrthographicCamera) {
    camera.right = camera.top * camera.aspect;
    camera.left = -camera.right;
  }
  const gap = bounds.distanceToPoint(camera.position);
  camera.far = gap + 1.01 * bounds.getSize(new Vector3()).length();
  camera.near = Math.max(gap / 4, camera.far / 5000);
  camera.updateProjectionMatrix();
  camera.updateMatrixWorld();
}

// The point of a surface under a place on the screen (-1 to 1), if there is one.
function pick(root, camera, x, y) {
  const caster = new Raycaster();
  caster.setFromCamera(new Vector2(x, y), camera);
  return caster.intersectObject(root).find((hit) => hit.object.isMesh)?.point;
}

// The exposure that shows the lit surfaces in view well: midway between what their log-average and
// their highlights ask for.
function meter(renderer, root, camera) {
  const side = 48;
  const target = new WebGLRenderTarget(side, side, { type: FloatType });
  const pixels = new Float32Array(4 * side * side);
  renderer.setRenderTarget(target);
  renderer.render(root, camera);
  renderer.readRenderTargetPixels(target, 0, 0, side, side, pixels);
  renderer.setRenderTarget(null);
  target.dispose();
  const levels = Float32Array.from({ length: side * side },
    (_, i) => 0.2126 * pixels[4 * i] + 0.7152 * pixels[4 * i + 1] + 0.0722 * pixels[4 * i + 2])
    .filter((level) => level > 0).sort();
  if (levels.length === 0) return 1;
  const highlight = levels[Math.floor(0.9 * levels.length)];
  const logs = levels.reduce((sum, level) => sum + Math.log(Math.max(level, highlight / 100)), 0);
  return Math.sqrt(0.18 / Math.exp(logs / levels.length) * 0.65 / highlight);
}

function describe({ scene, bake }) {
  const name = scene.name.split('/').pop() || 'Bake';
  document.title = `${name} – Exitance`;
  form.querySelector('h1').textContent = name;
  document.getElementById('figures').textContent =
    `${scene.triangles.toLocaleString('en')} triangles · ${bake.pages} × ${bake.resolution}² · ` +
    `texels of ${Number(bake.texel_size).toPrecision(2)} m`;
}

async function start() {
  const renderer = new WebGLRenderer({ canvas, antialias: true });
  renderer.toneMapping = LinearToneMapping;
  const bake = await loadBake(renderer);
  const setLook = prepareLooks(bake);
  const scene = new Scene().add(bake.root);
  const bounds = new Box3().setFromObject(scene);
  const camera = makeCamera(bake.camera);
  frame(camera, bounds);

  // The first pivot is straight ahead: at the scene's middle from outside, or on what is in view.
  const ahead = camera.getWorldDirection(new Vector3());
  const inside = bounds.containsPoint(camera.position);
  const pivot = (inside && pick(bake.root, camera, 0, 0)) || bounds.getCenter(new Vector3());
  const depth = Math.max(pivot.sub(camera.position).dot(ahead), camera.far / 100);
  const orbit = new OrbitControls(camera, canvas);
  orbit.target.copy(camera.position).addScaledVector(ahead, depth);
  orbit.zoomToCursor = true;
  orbit.update();

  const metered = {};
  function draw() {
    const mode = form.elements.mode.value;
    const stops = form.elements.stops.valueAsNumber;
    frame(camera, bounds);
    setLook(mode);
    document.getElementById('noise').hidden = mode !== 'error';
    const kind = mode === 'lit' ? 'lit' : 'lightmap';
    if (!metered[kind]) {
      setLook(kind);
      renderer.setClearColor(0);
      metered[kind] = Number(wishes.get('exposure')) || meter(renderer, scene, camera);
      setLook(mode);
    }
    const exposure = metered[kind] * 2 ** stops;
    form.elements.shown.value = `× ${Number(exposure.toPrecision(3))}`;
    renderer.toneMappingExposure = exposure;
    renderer.setClearColor(new Color().fromArray(bake.report.scene.sky).multiplyScalar(exposure));
    if (mode === 'error') renderer.setClearColor(0x303030);
    renderer.render(scene, camera);
  }

  let pending = false;
  function redraw() {
    if (!pending) requestAnimationFrame(() => { pending = false; draw(); });
    pending = true;
  }

  function resize() {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(canvas.clientWidth, canvas.clientHeight, false);
    draw();
  }

  orbit.addEventListener('change', redraw);
  form.addEventListener('input', redraw);
  addEventListener('resize', resize);
  canvas.addEventListener('dblclick', ({ offsetX, offsetY }) => {
    const point = pick(bake.root, camera, 2 * offsetX / canvas.clientWidth - 1,
      1 - 2 * offsetY / canvas.clientHeight);
    if (point) orbit.target.copy(point);
    orbit.update();
  });
  describe(bake.report);
  fillLegend(document.getElementById('legend'));
  form.querySelector('[value=error]').disabled = !bake.errors;
  form.elements.mode.value = wishes.get('mode') ?? 'lit';
  form.hidden = wishes.get('panel') === '0';
  resize();
}

start().then(() => {
  status.hidden = true;
  document.body.dataset.state = 'ready';
}, (error) => {
  status.textContent = `The bake cannot be shown: ${error.message}`;
  document.body.dataset.state = 'failed';
});
