// Checks the page round the canvas, on other hosts and in lesser browsers.

import assert from "node:assert/strict";
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { test } from "node:test";
import { greenShare } from "./pictures.js";
import { SITE, visiting } from "./visit.js";

const viewport = { width: 960, height: 580 };

test("the whole folder is under 6 MB", async () => {
  const files = await Promise.all((await readdir(SITE)).map((name) => readFile(path.join(SITE, name))));
  assert.ok(Buffer.concat(files).length < 6e6);
});

visiting("a browser without WebGPU gets the picture and a reason", { viewport, flags: ["--disable-gpu"] }, async (visit) => {
  await visit.open("");
  await visit.page.getByText("offers no WebGPU").waitFor();
  assert.ok(greenShare(await visit.picture("no-webgpu")) > 0.1);
  // Chromium itself remarks on this.
  visit.faults = visit.faults.filter((fault) => !/No available adapters/.test(fault));
});

visiting("markup in a link or a file's name stays text", { viewport }, async (visit) => {
  const markup = "<img src=x onerror=alert(1)>";
  await visit.open(`plant=${encodeURIComponent(markup)}`);
  await visit.until(`notices.textContent.includes("${markup}")`);
  await visit.drop({ [`${markup}.lsys`]: `axiom: F # ${markup}` });
  await visit.settled(markup);
  assert.equal(await visit.page.locator("img").count(), 1);
});

visiting("a host may mark the module as encoded", { viewport, marksEncoding: true }, async (visit) => {
  await visit.open("plant=stone");
  await visit.settled("stone");
});

visiting("a browser without JSPI still grows and draws", { viewport }, async (visit) => {
  const body = `delete WebAssembly.Suspending; delete WebAssembly.promising;${await readFile(path.join(SITE, "host.js"))}`;
  await visit.page.context().route("**/host.js", (route) => route.fulfill({ contentType: "text/javascript", body }));
  await visit.open("plant=birch");
  await visit.settled("birch");
  assert.equal(await visit.page.workers()[0].evaluate("typeof WebAssembly.Suspending"), "undefined");
  assert.ok(greenShare(await visit.picture("no-jspi", { x: 500, y: 150, width: 110, height: 100 })) > 0.2);
});
