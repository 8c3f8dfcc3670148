// What the WebAssembly module imports. `src/base/platform/web` says what each is for.

/**
 * JavaScript Promise Integration, where the browser has it.
 * @type {{Suspending?: new (wait: Function) => unknown, promising?: <T>(run: () => T) => () => Promise<T>}}
 */
const { Suspending, promising } = /** @type {object} */ (WebAssembly);

/** @type {() => number | Promise<number>} */
let runFiber;
let fiberIsAwake = false;

/** @param {FromWorker} message */
export function post(message) {
  postMessage(message);
}

/** @param {() => number} run */
export function setFiber(run) {
  runFiber = promising?.(run) ?? run;
}

/**
 * Lets input and frames have their turn. A timer would wait for 4 ms at least.
 * @returns {Promise<unknown>}
 */
function nextTask() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

export function wake_fiber() {
  if (fiberIsAwake) return;
  fiberIsAwake = true;
  (async () => {
    do await nextTask();
    while (await runFiber());
    fiberIsAwake = false;
  })();
}

/** @param {number} delayMs */
function pause(delayMs) {
  return delayMs > 0 ? new Promise((resolve) => setTimeout(resolve, delayMs)) : nextTask();
}

export const pause_fiber = Suspending ? new Suspending(pause) : pause;

export function has_jspi() {
  return Boolean(Suspending);
}

export function now_ms() {
  return performance.now();
}

/**
 * @param {string} name
 * @param {Uint8Array<ArrayBuffer>} bytes
 */
export function download(name, bytes) {
  post({ type: "download", name, blob: new Blob([bytes], { type: "application/octet-stream" }) });
}

export function pick_files() {
  post({ type: "pickFiles" });
}

/** @param {string} json */
export function tell_page(json) {
  post(JSON.parse(json));
}
