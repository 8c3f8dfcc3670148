// Uses the studio in Chromium. Its controls are painted, so the tests know their places.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import path from "node:path";
import { PNG } from "pngjs";
import { difference } from "./pictures.js";
import { ROOT, visiting } from "./visit.js";

const viewport = { width: 960, height: 580 };
const STAGE = { x: 372, y: 92, width: 370, height: 435 };
/** @type {Record<string, Place>} */
const AT = { file: [20, 52], export: [40, 200], text: [151, 77], higherBase: [130, 207], editor: [300, 400] };
const BUSH = "steps: 4\naxiom: F\nF -> F[+F]F[-F]\n";

/** @param {import("./visit.js").Visit} visit */
async function savedText(visit) {
  const save = async () => {
    await visit.press("Control+Shift+S");
    await visit.press("Enter");
  };
  return readFile(await visit.download(save), "utf8");
}

visiting("one click leads to the studio, a slider changes the tree, and a link restores it", { viewport }, async (visit) => {
  const { page } = visit;
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await visit.open("");
  await page.click("#studio");
  await visit.settled("aspen");
  const before = await visit.picture("aspen", STAGE);
  await visit.click(AT.higherBase);
  await visit.settled("(unsaved)");
  assert.ok(difference(before, await visit.picture("aspen-changed", STAGE)) > 2);

  await page.click("#share");
  await visit.until(`notices.textContent.includes("copied")`);
  const link = new URL(await page.evaluate(() => navigator.clipboard.readText())).hash.slice(1);
  // Unsaved work outlives the page.
  await visit.open("");
  await page.click("#studio");
  await visit.until(`location.hash === "#${link}" && document.title.includes("(unsaved)")`);

  const changed = await savedText(visit);
  assert.notEqual(changed, await readFile(path.join(ROOT, "assets/plants/aspen.tree"), "utf8"));
  await page.evaluate(() => localStorage.clear());
  await visit.open(link);
  await visit.settled("aspen");
  assert.ok(difference(before, await visit.picture("aspen-restored", STAGE)) > 2);
  assert.equal(await savedText(visit), changed);
});

visiting("an export passes Khronos's validator, and opens again as a dropped model", { viewport }, async (visit) => {
  await visit.open("plant=birch&seed=3");
  await visit.settled("birch");
  await visit.click(AT.file);
  await visit.click(AT.export);
  const bytes = await readFile(await visit.download(() => visit.press("Enter")));
  const validator = createRequire(path.join(ROOT, "target/validator/"))("gltf-validator");
  const { issues, info } = await validator.validateBytes(bytes);
  assert.equal(issues.numErrors, 0, JSON.stringify(issues));
  assert.ok(info.totalTriangleCount > 10_000);

  const grown = await visit.picture("birch", STAGE);
  await visit.drop({ "model.glb": bytes });
  await visit.settled("model.glb");
  const change = difference(grown, await visit.picture("birch-model", STAGE));
  assert.ok(change > 0 && change < 10, `${change}`);
});

visiting("dropped plants open, and their text can be typed in", { viewport }, async (visit) => {
  await visit.open("plant=stone");
  await visit.drop({ "mine.tree": await readFile(path.join(ROOT, "assets/plants/aspen.tree")) });
  await visit.settled("mine.tree");
  await visit.drop({ "bush.lsys": BUSH });
  await visit.settled("bush.lsys");
  await visit.click(AT.text);
  await visit.click(AT.editor);
  await visit.press("Control+End");
  await visit.page.keyboard.type("# δ = 25°, [x]\n");
  assert.equal(await savedText(visit), `${BUSH}# δ = 25°, [x]\n`);
});

visiting("a file that a scene or plant lacks can be dropped after it", { viewport }, async (visit) => {
  const leaf = new PNG({ width: 8, height: 8 });
  leaf.data.fill(Buffer.from([255, 0, 0, 255]));
  await visit.open("plant=stone");
  await visit.drop({ "red.lsys": 'material leaf: image = "art/red.png"\naxiom: F @Leaves(leaf, 40, 0.5)\n' });
  await visit.settled("red.lsys");
  const stone = await visit.picture("lacking-image", STAGE);
  await visit.drop({ "red.png": PNG.sync.write(leaf) });
  await visit.page.waitForTimeout(2000);
  await visit.settled("red.lsys");
  assert.ok(difference(stone, await visit.picture("given-image", STAGE)) > 5);

  await visit.drop({ "wood.toml": '[[plants]]\nspecies = "bush.lsys"\ncount = 5\n' });
  await visit.page.waitForTimeout(5000);
  await visit.until(`document.title.includes("red.lsys")`);
  await visit.drop({ "bush.lsys": BUSH });
  await visit.until(`document.title.includes("wood.toml") && document.body.dataset.planting === "false"`);
});

visiting("a word too long for 32 bits does not stop the page, and a failure does not lose the plant", { viewport }, async (visit) => {
  const grammar = `steps: 3\naxiom: A\nA -> ${"A ".repeat(2048)}\n`;
  await visit.open("plant=stone");
  await visit.drop({ "huge.lsys": grammar });
  await visit.settled("huge.lsys");
  await visit.click(AT.text);
  await visit.click(AT.editor);
  await visit.press("Control+End");
  await visit.press("#");
  await visit.settled("(unsaved)");
  await visit.picture("refused");

  await visit.page.workers()[0].evaluate(`postMessage({ type: "failed", text: "a test" })`);
  assert.equal(await readFile(await visit.download(() => visit.page.click("#rescue")), "utf8"), `${grammar}#`);
  assert.equal(new URL(visit.page.url()).hash, "");
});
