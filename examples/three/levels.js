// Loads a file written with `--lods-as msft-lod` as a THREE.LOD. GLTFLoader alone shows only its first level.

import * as THREE from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

/**
 * @param {string} url
 * @param {THREE.PerspectiveCamera} camera Its field of view turns sizes on screen into distances.
 * @returns {Promise<THREE.LOD>}
 */
export async function loadLevels(url, camera) {
  const { parser } = await new GLTFLoader().loadAsync(url);
  /** @type {number[]} */
  const ids = [0, ...parser.json.nodes[0].extensions.MSFT_lod.ids];
  /** @type {THREE.Object3D[]} */
  const levels = await Promise.all(ids.map((id) => parser.getDependency("node", id)));

  const height = new THREE.Box3().setFromObject(levels[0]).getSize(new THREE.Vector3()).y;
  const fillsScreenAt = height / (2 * Math.tan(THREE.MathUtils.degToRad(camera.fov / 2)));
  const lod = new THREE.LOD();
  levels.forEach((level, index) => {
    lod.addLevel(level, index === 0 ? 0 : fillsScreenAt / levels[index - 1].userData.min_screen_height);
  });
  return lod;
}
