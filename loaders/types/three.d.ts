import type { Euler, Object3D, WebGLRenderer } from 'three';
import type { GLTF, GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type { Bake, Options, Source } from './common.js';

export interface ThreeOptions extends Options {
  /** A loader that you have set up, for example for KTX2 textures. */
  loader?: GLTFLoader;
}

export interface ThreeBake extends Bake<Object3D> {
  /** With the file's cameras and animations. */
  gltf: GLTF;
  /** Copy it to `scene.backgroundRotation`, and the sky image lies as it did in the bake. */
  skyRotation: Euler;
}

/** Loads a bake. Add its `root` to your scene. */
export function loadBake(source: Source, renderer: WebGLRenderer, options?: ThreeOptions): Promise<ThreeBake>;
