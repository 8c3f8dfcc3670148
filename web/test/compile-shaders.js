// Has Chromium compile every WGSL file in a folder, and prints each error and warning with its line.
// `src/render/tests/shaders.rs` writes the files.

import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { launch } from "./chromium.js";

/** @param {string[]} sources */
async function compile(sources) {
  const device = await (await navigator.gpu.requestAdapter())?.requestDevice();
  if (!device) throw new Error("Chromium offers no WebGPU");
  const remarks = [];
  for (const code of sources) {
    const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
    remarks.push(...messages.map(({ type, message, lineNum }) => `${type}: ${message}\n${code.split("\n")[lineNum - 1]}`));
  }
  return [...new Set(remarks)];
}

const folder = process.argv[2];
const sources = await Promise.all((await readdir(folder)).map((name) => readFile(path.join(folder, name), "utf8")));
const browser = await launch();
try {
  const page = await browser.newPage();
  // Only a secure origin gets WebGPU. The request is answered here, so no server is needed.
  await page.route("**/*", (route) => route.fulfill({ contentType: "text/html", body: "" }));
  await page.goto("http://localhost/");
  for (const remark of await page.evaluate(compile, sources)) console.log(remark);
  console.log(`compiled ${sources.length}`);
} finally {
  await browser.close();
}
