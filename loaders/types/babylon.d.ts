import type { ISceneLoaderAsyncResult } from '@babylonjs/core/Loading/sceneLoader.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import type { Scene } from '@babylonjs/core/scene.js';
import type { Bake, Options, Source } from './common.js';

export interface BabylonBake extends Bake<TransformNode> {
  /** With the file's meshes and animations. Its cameras are in `scene.cameras`. */
  imported: ISceneLoaderAsyncResult;
  /** As the `rotationY` of a skybox's HDRCubeTexture, it lays the sky image as it lay in the bake. */
  skyRotation: number;
}

/** Loads a bake into the scene. */
export function loadBake(source: Source, scene: Scene, options?: Options): Promise<BabylonBake>;
