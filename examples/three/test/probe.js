// Draws each form of one tree alone, and compares its picture with the full mesh's.

import * as THREE from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { MTLLoader } from "three/addons/loaders/MTLLoader.js";
import { OBJLoader } from "three/addons/loaders/OBJLoader.js";
import { loadImpostors } from "../impostor.js";
import { loadLevels } from "../levels.js";

const SIDE = 256;
/** Outlines are compared in blocks of this many pixels a side. */
const BLOCK = 16;
const EYES = [new THREE.Vector3(0.2, 0.1, 1), new THREE.Vector3(-1, 0.35, -0.3)];

/** @param {number[]} numbers */
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

async function loadObj() {
  const manager = new THREE.LoadingManager();
  const materials = await new MTLLoader(manager).loadAsync("assets/tree.mtl");
  await new Promise((resolve) => {
    manager.onLoad = () => resolve(undefined);
    materials.preload();
  });
  // MTL has no way to ask for these.
  for (const material of Object.values(materials.materials)) {
    Object.assign(material, { transparent: false, alphaTest: 0.2, side: THREE.DoubleSide });
  }
  return new OBJLoader().setMaterials(materials).loadAsync("assets/tree.obj");
}

export async function probe() {
  const renderer = new THREE.WebGLRenderer({ antialias: true });
  renderer.setSize(SIDE, SIDE);
  const camera = new THREE.PerspectiveCamera(15, 1, 0.1, 5000);
  const [sun, sky] = [new THREE.DirectionalLight("white", 3), new THREE.AmbientLight("white", 1.5)];
  const load = async (/** @type {string} */ name) => (await new GLTFLoader().loadAsync(`assets/${name}`)).scene;
  const [full, lod] = [await load("full.glb"), await loadLevels("assets/tree.glb", camera)];
  const box = new THREE.Box3().setFromObject(full);
  const [centre, size] = [box.getCenter(new THREE.Vector3()), Math.max(...box.getSize(new THREE.Vector3()))];
  sun.position.set(-size, 2 * size, size);
  renderer.shadowMap.enabled = sun.castShadow = true;
  sun.shadow.mapSize.setScalar(1024);
  sun.shadow.bias = -0.002;
  Object.assign(sun.shadow.camera, { left: -size, right: size, top: size, bottom: -size, far: 4 * size });

  const sheet = Object.assign(document.createElement("canvas"), { width: 10 * SIDE, height: EYES.length * SIDE });
  const paper = /** @type {CanvasRenderingContext2D} */ (sheet.getContext("2d"));
  let column = 0;

  /** Draws it on black and on white. The difference is what it lets through. @param {THREE.Object3D} object */
  function measure(object) {
    const scene = new THREE.Scene().add(object, sun, sky);
    const isImpostor = object instanceof THREE.InstancedMesh;
    let triangles = 0;
    object.traverse((part) => {
      part.castShadow = part.receiveShadow = !isImpostor;
      if (part instanceof THREE.Mesh) triangles += (part.geometry.index ?? part.geometry.attributes.position).count / 3;
    });
    const blocks = new Array((EYES.length * SIDE * SIDE) / BLOCK / BLOCK).fill(0);
    let light = 0;
    EYES.forEach((eye, row) => {
      camera.position.copy(eye).setLength(4.3 * size).add(centre);
      camera.lookAt(centre);
      const [dark, pale] = ["black", "white"].map((colour) => {
        scene.background = new THREE.Color(colour);
        renderer.render(scene, camera);
        paper.drawImage(renderer.domElement, column * SIDE, row * SIDE);
        return paper.getImageData(column * SIDE, row * SIDE, SIDE, SIDE).data;
      });
      for (let pixel = 0; pixel < SIDE * SIDE; pixel++) {
        const [x, y] = [pixel % SIDE, row * SIDE + Math.floor(pixel / SIDE)].map((at) => Math.floor(at / BLOCK));
        blocks[(y * SIDE) / BLOCK + x] += 1 - (pale[4 * pixel + 1] - dark[4 * pixel + 1]) / 255;
        light += dark[4 * pixel + 1];
      }
    });
    column++;
    return { blocks, green: light / sum(blocks), triangles };
  }

  const reference = measure(full);
  /** @param {THREE.Object3D} object */
  function compare(object) {
    const { blocks, green, triangles } = measure(object);
    const [shared, either] = [Math.min, Math.max].map((pick) => sum(blocks.map((it, n) => pick(it, reference.blocks[n]))));
    return { triangles, area: sum(blocks) / sum(reference.blocks), green: green / reference.green, overlap: shared / either };
  }

  // Which level shows as the tree moves away.
  const chosen = Array.from({ length: 60 }, (_, step) => {
    const level = lod.getObjectForDistance(size * 1.1 ** step);
    return lod.levels.findIndex(({ object }) => object === level);
  });
  const figures = {
    chosen,
    levels: lod.levels.map(({ object }) => compare(object.clone())),
    plain: compare(await load("tree.glb")),
    obj: compare(await loadObj()),
    impostor: compare(await loadImpostors("assets/", [new THREE.Matrix4()], { renderer, sun, sky })),
  };
  return { figures, sheet: sheet.toDataURL() };
}
