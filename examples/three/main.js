// An avenue of trees that change level with distance, in a wood of impostors. Drag to look round.

import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { loadImpostors } from "./impostor.js";
import { loadLevels } from "./levels.js";

const WOOD_SIDE = 60;
const SPACING_M = 15;

const renderer = new THREE.WebGLRenderer({ antialias: true });
const camera = new THREE.PerspectiveCamera(45, 1, 0.5, 3000);
const scene = new THREE.Scene();
scene.background = new THREE.Color("#b5d0f0");
const sun = new THREE.DirectionalLight("white", 4);
sun.position.set(200, 200, 100);
renderer.shadowMap.enabled = sun.castShadow = true;
sun.shadow.mapSize.setScalar(2048);
sun.shadow.bias = -0.0005;
Object.assign(sun.shadow.camera, { left: -120, right: 120, top: 120, bottom: -120, far: 600 });
const sky = new THREE.AmbientLight("#d0e0ff", 1.5);
const ground = new THREE.Mesh(new THREE.CircleGeometry(2500), new THREE.MeshLambertMaterial({ color: "#77784a" }));
ground.rotateX(-Math.PI / 2).receiveShadow = true;
scene.add(sun, sky, ground);

const tree = await loadLevels("assets/tree.glb", camera);
tree.traverse((part) => (part.castShadow = part.receiveShadow = true));
for (let n = 0; n < 16; n++) {
  const copy = tree.clone();
  copy.position.set(n % 2 ? 14 : -14, 0, -3 * n - 1.5 * n * n);
  copy.rotation.y = 2.4 * n;
  scene.add(copy);
}

/** @type {THREE.Matrix4[]} */
const places = [];
for (let n = 0; n < WOOD_SIDE * WOOD_SIDE; n++) {
  const column = (n % WOOD_SIDE) - WOOD_SIDE / 2 + Math.random();
  const row = Math.floor(n / WOOD_SIDE) + Math.random();
  const place = new THREE.Matrix4().makeRotationY(2.4 * n).scale(new THREE.Vector3().setScalar(0.7 + 0.4 * Math.random()));
  places.push(place.setPosition(SPACING_M * column + 30 * Math.sign(column), 0, -90 - SPACING_M * row));
}
scene.add(await loadImpostors("assets/", places, { renderer, sun, sky }));

camera.position.set(4, 20, 48);
const controls = new OrbitControls(camera, renderer.domElement);
controls.target.set(0, 10, -30);
controls.update();

function draw() {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
  renderer.render(scene, camera);
}
controls.addEventListener("change", draw);
addEventListener("resize", draw);
draw();
document.body.append(renderer.domElement);
