import type { AppBase, Asset, Entity, Quat } from 'playcanvas';
import type { Bake, Options, Source } from './common.js';

export interface PlayCanvasBake extends Bake<Entity> {
  /** The container, with the file's animations. Its cameras are below `root`, switched off. */
  asset: Asset;
  /** As `app.scene.skyboxRotation`, it lays the sky image as it lay in the bake. */
  skyRotation: Quat;
}

/** Loads a bake, and adds it to `app.root`. */
export function loadBake(source: Source, app: AppBase, options?: Options): Promise<PlayCanvasBake>;
