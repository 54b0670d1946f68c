/** The address of a bake's folder, or a function that gives one of its files by name. */
export type Source = string | URL | ((name: string) => ArrayBuffer | Promise<ArrayBuffer>);

export interface Options {
  /**
   * Whether the file's lamps become the engine's own. By default they do only for a bake made with
   * `--light indirect`: any other lightmap holds their light already.
   */
  lamps?: boolean;
  /** Whether a KTX2 page is taken in place of the EXR, where the GPU has its format. Default: true. */
  ktx2?: boolean;
}

/** The files of one page of one layer. */
export interface PageFiles {
  exr?: string;
  hdr?: string;
  png?: string;
  ktx2?: string;
  ktx2_encoding?: 'half' | 'bc6h' | 'astc';
  ktx2_intensity?: number;
}

/** The bake's report.json. The manual's page on the bake folder lists every key. */
export interface Report {
  unit: 'E' | 'E/pi';
  settings: { light: 'all' | 'direct' | 'indirect'; [key: string]: unknown };
  scene: { name: string; triangles: number; low: number[]; high: number[]; sky: number[]; [key: string]: unknown };
  bake: { pages: number; resolution: number; texel_size: number; error: number; [key: string]: unknown };
  lightmaps: PageFiles[];
  layers: { kind: string; part: number; name: string; pages: PageFiles[] }[];
  probes: { file: string } | null;
  reflections?: { exr: string; position: number[]; low: number[]; high: number[] }[];
  sky_rotation?: number;
}

export interface Bake<Node> {
  /** The baked scene. It can be moved, but the probes do not turn with it. */
  root: Node;
  report: Report;
  /**
   * Lights an object that has no lightmap, and everything below it, from the probes where it stands.
   * Call it again after the object moves. Each mesh gets its own copy of its PBR material. It does
   * nothing if the bake has no probes.
   */
  light(object: Node): void;
  /** Removes the scene, and frees what it holds on the GPU. */
  dispose(): void;
}
