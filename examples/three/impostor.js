// Draws the whole-tree impostor that `wildwood bake` writes: one quad for each tree, in one draw call.

import * as THREE from "three";
import { KTX2Loader } from "three/addons/loaders/KTX2Loader.js";

/** @typedef {Record<"origin" | "size" | "centre" | "right" | "up" | "toward_eye", number[]>} Tile */

/**
 * Four texels for each tile, as `impostor.vert` reads them.
 * @param {Tile[]} tiles
 */
function tileTable(tiles) {
  const rows = tiles.flatMap((tile) => [...tile.origin, ...tile.size, ...tile.centre, Math.hypot(...tile.toward_eye), ...tile.right, 0, ...tile.up, 0]);
  const table = new THREE.DataTexture(new Float32Array(rows), 4, tiles.length, THREE.RGBAFormat, THREE.FloatType);
  table.needsUpdate = true;
  return table;
}

/** @param {string} url */
async function download(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`cannot load ${url}: ${response.status}`);
  return response;
}

/**
 * The renderer needs `antialias`, which turns coverage into soft edges.
 * @param {string} folder What `wildwood bake -o` wrote, ending in a slash.
 * @param {THREE.Matrix4[]} places Each tree's position, turn about Y and uniform scale.
 * @param {{ renderer: THREE.WebGLRenderer, sun: THREE.DirectionalLight, sky: THREE.AmbientLight }} stage
 * @returns {Promise<THREE.InstancedMesh>}
 */
export async function loadImpostors(folder, places, { renderer, sun, sky }) {
  const atlas = await (await download(`${folder}atlas.json`)).json();
  const loader = new KTX2Loader().detectSupport(renderer);
  const [colours, normals] = await Promise.all(["colour", "normal"].map((it) => loader.loadAsync(folder + atlas.ktx2[it])));
  for (const texture of [colours, normals]) {
    texture.minFilter = THREE.LinearMipmapLinearFilter;
    texture.magFilter = THREE.LinearFilter;
  }
  const source = async (/** @type {string} */ name) => (await download(new URL(name, import.meta.url).href)).text();
  const light = (/** @type {THREE.Light} */ from) => from.color.clone().multiplyScalar(from.intensity / Math.PI);

  /** @type {Tile[]} */
  const tiles = atlas.impostor.tiles;
  const values = {
    tiles: tileTable(tiles),
    views: Math.sqrt(tiles.length),
    colours,
    normals,
    lastMip: atlas.impostor.mips - 1,
    towardSun: sun.position.clone().sub(sun.target.position).normalize(),
    sunLight: light(sun),
    skyLight: light(sky),
  };
  const material = new THREE.RawShaderMaterial({
    glslVersion: THREE.GLSL3,
    vertexShader: await source("impostor.vert"),
    fragmentShader: await source("impostor.frag"),
    uniforms: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
    alphaToCoverage: true,
    // Coverage has used the alpha. This keeps it from making the canvas see-through.
    blending: THREE.CustomBlending,
    blendSrc: THREE.OneFactor,
    blendDst: THREE.ZeroFactor,
    blendSrcAlpha: THREE.OneFactor,
    blendDstAlpha: THREE.OneFactor,
  });
  const mesh = new THREE.InstancedMesh(new THREE.PlaneGeometry(2, 2), material, places.length);
  places.forEach((place, index) => mesh.setMatrixAt(index, place));
  mesh.frustumCulled = false;
  return mesh;
}
