// Flies in Chromium. The pictures are left in target/web-tests.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { PNG } from "pngjs";
import { difference, greenShare } from "./pictures.js";
import { OUTPUT, ROOT, visiting } from "./visit.js";

/** Small, since the driver is software. The page's bar takes 40 pixels. */
const viewport = { width: 480, height: 310 };

/** With no wind nothing moves, so the picture does not depend on when it is taken. */
const WOOD = `
terrain = { size = 400.0, height = 30.0, water = 9.0 }
sky = { wind = 0.0 }
plants = [{ species = "spruce", count = 1500, variants = 1 }, { species = "birch", count = 700, variants = 1 }]
cameras.default = { position = [0, 14, 60], look_at = [0, 6, 0], above_ground = true }`;

/** @param {import("./visit.js").Visit} visit */
function camera(visit) {
  const [x, , z, heading] = String(visit.link().get("camera")).split(",").map(Number);
  return { x, z, heading };
}

/**
 * Does something, and returns how far the camera has gone along its heading, and how far it has turned.
 * @param {import("./visit.js").Visit} visit
 * @param {(hasMoved: () => Promise<void>) => Promise<void>} action
 */
async function travel(visit, action) {
  const [from, link] = [camera(visit), JSON.stringify(new URL(visit.page.url()).hash)];
  await action(() => visit.until(`location.hash !== ${link}`));
  await visit.page.waitForTimeout(3000);
  const [to, radians] = [camera(visit), (from.heading * Math.PI) / 180];
  return { ahead: (to.x - from.x) * Math.sin(radians) - (to.z - from.z) * Math.cos(radians), turn: to.heading - from.heading };
}

visiting("progress shows, then the valley's trees, and a key moves through them", { viewport }, async (visit) => {
  const { page } = visit;
  await visit.open("");
  assert.ok(await page.isVisible("progress"));
  await visit.press("h");
  await visit.settled("valley");
  assert.ok(!(await page.isVisible("#cover")));
  const before = await visit.picture("valley");
  // Without the birches, this part of the view is sky and snow.
  assert.ok(greenShare(await visit.picture("birches", { x: 390, y: 70, width: 90, height: 70 })) > 0.4);

  const { ahead } = await travel(visit, async (hasMoved) => {
    await page.keyboard.down("w");
    await hasMoved();
    await page.keyboard.up("w");
  });
  assert.ok(ahead > 0.5, `${ahead}`);
  assert.ok(difference(before, await visit.picture("valley-ahead")) > 2);
});

visiting("a link places the camera, and the mouse and fingers move it", { viewport, hasTouch: true }, async (visit) => {
  const { page } = visit;
  await visit.open("scene=plantation&seed=5&hour=12&camera=10,400,20,30,-10,60");
  await visit.until(`location.hash.includes("400.00") && document.body.dataset.planting === "false"`);
  assert.equal(`${visit.link()}`.replaceAll("%2C", ","), "scene=plantation&seed=5&hour=12&camera=10.00,400.00,20.00,30.00,-10.00,60");

  const session = await page.context().newCDPSession(page);
  /** @type {(from: Place, to: Place) => ReturnType<typeof travel>} */
  const swipe = (from, to) =>
    travel(visit, async (hasMoved) => {
      await session.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x: from[0], y: from[1] }] });
      await session.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: [{ x: to[0], y: to[1] }] });
      await hasMoved();
      await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    });
  assert.ok((await swipe([350, 200], [400, 200])).turn > 2);
  const dragged = await travel(visit, async (hasMoved) => {
    await page.mouse.move(400, 200);
    await page.mouse.down();
    await page.mouse.move(300, 200, { steps: 4 });
    await hasMoved();
    await page.mouse.up();
  });
  await visit.press("Escape");
  assert.ok(dragged.turn < -1, `${dragged.turn}`);
  assert.ok((await swipe([80, 220], [80, 170])).ahead > 0.5);
});

visiting("a dropped scene looks as the native program draws it", { viewport }, async (visit) => {
  await visit.open("plant=stone");
  await visit.drop({ "wood.toml": WOOD });
  await visit.until(`document.title.includes("wood.toml") && document.body.dataset.planting === "false"`);
  const ours = PNG.sync.read(await readFile(await visit.download(() => visit.page.keyboard.press("p"))));

  await writeFile(path.join(OUTPUT, "wood.toml"), WOOD);
  const native = async (/** @type {number} */ seed) => {
    const command = `render wood.toml -o native-${seed}.png --size 480x270 --quality low --seed ${seed}`;
    execFileSync(path.join(ROOT, "target/debug/wildwood"), command.split(" "), { cwd: OUTPUT, stdio: "pipe" });
    return PNG.sync.read(await readFile(path.join(OUTPUT, `native-${seed}.png`)));
  };
  const [same, other] = [difference(ours, await native(0)), difference(ours, await native(1))];
  console.log(`from the native picture by ${same.toFixed(2)} of 255, and from another seed's by ${other.toFixed(2)}`);
  assert.ok(same < 3 && other > 10);
});

visiting("a dropped map is flown", { viewport }, async (visit) => {
  const rows = Array.from({ length: 32 }, (_, z) => Array.from({ length: 32 }, (_, x) => 100 + 9 * Math.sin(x / 5) + z).join(" "));
  await visit.open("plant=stone");
  await visit.drop({ "hill.asc": `ncols 32\nnrows 32\nxllcorner 0\nyllcorner 0\ncellsize 10\n${rows.join("\n")}\n` });
  await visit.settled("hill.asc");
  assert.ok(greenShare(await visit.picture("map")) > 0.1);
});
