// The glue that `scripts/web` generates, declared here so that the page can be checked without a build.

export default function init(options: { module_or_path: ArrayBuffer }): Promise<{ run_fiber: () => number }>;

export class Wildwood {
  static start(canvas: OffscreenCanvas): Promise<Wildwood>;
  add_file(path: string, bytes: Uint8Array): void;
  receive(json: string): void;
  draw(): number;
}
