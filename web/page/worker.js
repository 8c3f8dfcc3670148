// Loads the WebAssembly module, passes it the page's messages, and has it draw.

import { post, setFiber } from "./host.js";
import init, { Wildwood } from "./wildwood.js";

/** WebAssembly has 4 GiB in all, and a file is copied as it is read. */
const MOST_FILE_MIB = 1024;

/** @type {Map<string, number>} */
const storedBytes = new Map();

/** @type {Wildwood} */
let wildwood;
let hasFailed = false;
let isFrameRequested = false;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

/** @param {unknown} error */
function fail(error) {
  if (!hasFailed) post({ type: "failed", text: error instanceof Error ? error.message : String(error) });
  hasFailed = true;
}

/** The module is stored compressed, since not every host would compress it. */
async function fetchModule() {
  const response = await fetch("wildwood.wasm.gz");
  if (!response.ok || !response.body) throw new Error(`cannot fetch wildwood.wasm.gz: ${response.status}`);
  const [total, reader] = [Number(response.headers.get("Content-Length")), response.body.getReader()];
  const chunks = [];
  for (let received = 0, read; !(read = await reader.read()).done; ) {
    chunks.push(read.value);
    received += read.value.length;
    if (total > 0) post({ type: "progress", share: Math.min(received / total, 1) });
  }
  const blob = new Blob(chunks);
  // Some hosts mark it as encoded, and then the browser has unpacked it already.
  const isPacked = new Uint8Array(await blob.slice(0, 1).arrayBuffer())[0] === 0x1f;
  return new Response(isPacked ? blob.stream().pipeThrough(new DecompressionStream("gzip")) : blob).arrayBuffer();
}

/** @param {OffscreenCanvas} canvas */
async function start(canvas) {
  if (!(await navigator.gpu?.requestAdapter())) {
    hasFailed = true;
    return post({ type: "unsupported" });
  }
  setFiber((await init({ module_or_path: await fetchModule() })).run_fiber);
  wildwood = await Wildwood.start(canvas);
  post({ type: "started" });
}

function requestFrame() {
  clearTimeout(timer);
  if (isFrameRequested) return;
  isFrameRequested = true;
  requestAnimationFrame(() => {
    isFrameRequested = false;
    if (hasFailed) return;
    const delayMs = wildwood.draw();
    if (delayMs > 0) timer = setTimeout(requestFrame, delayMs);
    else requestFrame();
  });
}

/**
 * Returns the paths of the files, or none if any cannot be read.
 * @param {GivenFile[]} files
 */
async function store(files) {
  const all = new Map([...storedBytes, ...files.map(({ path, file }) => /** @type {const} */ ([path, file.size]))]);
  if ([...all.values()].reduce((sum, bytes) => sum + bytes, 0) > MOST_FILE_MIB * 2 ** 20) {
    post({ type: "notice", text: `a page holds ${MOST_FILE_MIB} MiB of files in all; reload it to let go of earlier ones` });
    return [];
  }
  for (const { path, file } of files) {
    const bytes = await file.arrayBuffer().catch((error) => post({ type: "notice", text: `cannot read ${path}: ${error.message}` }));
    if (!bytes) return [];
    wildwood.add_file(path, new Uint8Array(bytes));
    storedBytes.set(path, file.size);
  }
  return files.map(({ path }) => path);
}

/** @param {ToWorker} message */
async function receive(message) {
  if (hasFailed) return;
  if (message.type === "start") return start(message.canvas);
  if (message.type === "give") message = { type: "files", paths: await store(message.files), isAnswer: message.isAnswer };
  // Half of a surrogate pair is valid in JavaScript, but not in Rust.
  wildwood.receive(JSON.stringify(message, (_, value) => (typeof value === "string" ? value.toWellFormed() : value)));
  requestFrame();
}

// Messages wait for those before them.
let queue = Promise.resolve();
addEventListener("message", ({ data }) => (queue = queue.then(() => receive(data)).catch(fail)));
addEventListener("error", (event) => fail(event.error ?? event.message));
addEventListener("unhandledrejection", (event) => fail(event.reason));
