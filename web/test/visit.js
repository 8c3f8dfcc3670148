// Serves `target/site` as the plainest of hosts would, and drives one visit to it.

import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdir, readFile } from "node:fs/promises";
import { createServer } from "node:http";
import path from "node:path";
import { test } from "node:test";
import { PNG } from "pngjs";
import { launch } from "./chromium.js";

export const ROOT = path.join(import.meta.dirname, "../..");
export const SITE = path.join(ROOT, "target/site");
export const OUTPUT = path.join(ROOT, "target/web-tests");
/** Only a guard against hangs: the software driver takes many minutes to bake the valley's trees. */
const PATIENCE_MS = 1_500_000;
/** Time for a menu or dialog to appear. */
const REACTION_MS = 1500;
/** @type {Record<string, string>} */
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

/**
 * The site is not at the root, so that an absolute path would fail.
 * @param {boolean} [marksEncoding] Whether to have the browser unpack `.gz` files, as some hosts do.
 */
export async function serve(marksEncoding) {
  await mkdir(OUTPUT, { recursive: true });
  const server = createServer(async ({ url }, response) => {
    const name = url?.match(/^\/some\/folder\/([\w.-]*)$/)?.[1];
    const body = name === undefined ? null : await readFile(path.join(SITE, name || "index.html")).catch(() => null);
    const type = TYPES[path.extname(name || "index.html")] ?? "application/octet-stream";
    if (marksEncoding && name?.endsWith(".gz")) response.setHeader("Content-Encoding", "gzip");
    response.writeHead(body ? 200 : 404, { "Content-Type": type, "Content-Length": body?.length ?? 0 }).end(body);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/some/folder/`;
}

export class Visit {
  /**
   * Errors and warnings in the console, and requests to other places.
   * @type {string[]}
   */
  faults = [];

  /**
   * @param {import("playwright-core").Page} page
   * @param {string} site
   */
  constructor(page, site) {
    this.page = page;
    this.site = site;
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("dialog", (dialog) => (dialog.type() === "beforeunload" || this.faults.push(dialog.message()), dialog.accept()));
    page.on("pageerror", (error) => this.faults.push(String(error)));
    page.on("console", (line) => ["error", "warning"].includes(line.type()) && this.faults.push(line.text()));
    page.context().on("request", (request) => request.url().startsWith(site) || this.faults.push(request.url()));
  }

  /** @param {string} link */
  async open(link) {
    await this.page.goto("about:blank");
    await this.page.goto(`${this.site}#${link}`);
  }

  /**
   * Waits for something to become true in the page. It fails at once if the program stops.
   * @param {string} expression
   */
  async until(expression) {
    const stopped = `document.getElementById("progress").hidden`;
    const deadline = Date.now() + PATIENCE_MS;
    while (!(await this.page.evaluate(`${stopped} || Boolean(${expression})`))) {
      assert.ok(Date.now() < deadline, `never true: ${expression}`);
      await this.page.waitForTimeout(100);
    }
    assert.ok(!(await this.page.evaluate(stopped)), `${await this.page.textContent("#status")}\n${this.faults}`);
  }

  /** @param {string} title */
  async settled(title) {
    await this.until(`document.title.includes(${JSON.stringify(title)}) && canvas.ariaBusy === "false"`);
    // The address follows a moment later.
    await this.page.waitForTimeout(REACTION_MS);
  }

  /** @param {Place} place */
  async click(place) {
    await this.page.mouse.click(...place);
    await this.page.waitForTimeout(REACTION_MS);
  }

  /** @param {string} keys */
  async press(keys) {
    await this.page.keyboard.press(keys);
    await this.page.waitForTimeout(REACTION_MS);
  }

  link() {
    return new URLSearchParams(new URL(this.page.url()).hash.slice(1));
  }

  /**
   * @param {string} name
   * @param {{x: number, y: number, width: number, height: number}} [clip]
   */
  async picture(name, clip) {
    return PNG.sync.read(await this.page.screenshot({ path: path.join(OUTPUT, `${name}.png`), clip }));
  }

  /** @param {Record<string, string | Buffer>} files */
  async drop(files) {
    const encoded = Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
    await this.page.evaluate((encoded) => {
      const dataTransfer = new DataTransfer();
      for (const [name, text] of encoded) {
        dataTransfer.items.add(new File([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))], name));
      }
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    }, encoded);
  }

  /**
   * Returns the path of the file that the action downloads.
   * @param {() => Promise<unknown>} action
   */
  async download(action) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), action()]);
    const file = path.join(OUTPUT, download.suggestedFilename());
    await download.saveAs(file);
    return file;
  }
}

/**
 * A test in a browser of its own. It fails on any of the visit's faults.
 * @param {string} name
 * @param {import("playwright-core").BrowserContextOptions & {flags?: string[], marksEncoding?: boolean}} options
 * @param {(visit: Visit) => Promise<void>} body
 */
export function visiting(name, { flags, marksEncoding, ...options }, body) {
  test(name, async () => {
    const browser = await launch(flags);
    try {
      const visit = new Visit(await (await browser.newContext(options)).newPage(), await serve(marksEncoding));
      await body(visit);
      assert.deepEqual(visit.faults, []);
    } finally {
      await browser.close();
    }
  });
}
