// Opens the example in Chromium with the assets in a folder, and saves the page there as `page.png`.
// Prints what `probe.js` measures, as JSON. `tests/cli/engines.rs` makes the assets and checks the figures.

import { writeFile } from "node:fs/promises";
import path from "node:path";
import { chromium } from "playwright-core";

const folder = path.resolve(process.argv[2]);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
});
try {
  const page = await browser.newPage({ viewport: { width: 960, height: 540 } });
  page.setDefaultTimeout(300_000);
  /** @type {Promise<never>} */
  const failure = new Promise((_, reject) => {
    page.on("pageerror", reject);
    page.on("console", (message) => message.type() === "error" && reject(new Error(message.text())));
  });
  // Every request is answered from disk, so no server is needed.
  await page.route("**/*", (route) => {
    const name = new URL(route.request().url()).pathname;
    const file = name.startsWith("/assets/") ? path.join(folder, path.basename(name)) : path.join(import.meta.dirname, "..", name);
    return route.fulfill({ path: file }).catch(() => route.fulfill({ status: 404 }));
  });

  const look = async () => {
    await page.goto("http://localhost/index.html");
    await page.locator("canvas").screenshot({ path: path.join(folder, "page.png") });
    /** @type {Awaited<ReturnType<typeof import("./probe.js").probe>>} */
    const { figures, sheet } = await page.evaluate("import('/test/probe.js').then((module) => module.probe())");
    await writeFile(path.join(folder, "sheet.png"), sheet.split(",")[1], "base64");
    console.log(JSON.stringify(figures));
  };
  await Promise.race([look(), failure]);
} finally {
  await browser.close();
}
